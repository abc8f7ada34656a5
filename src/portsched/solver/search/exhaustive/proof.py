"""Runs the exhaustive search."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Allowance
from portsched.solver.search.exhaustive._exhaust import Exhauster
from portsched.solver.search.goal import Goal

_UNIT = 15e-9


@dataclass(frozen=True)
class Proof:
    """Gives the best plan seen, and whether every plan was seen."""

    goal: Goal

    def run(self, allowance: Allowance) -> tuple[Choices, bool]:
        exhauster = Exhauster(self.goal.arrays.graph, self.goal.best, self.goal.ranking)
        while exhauster.depth >= 0 and not allowance.over:
            allowance.charge(_UNIT * exhauster.run(allowance.slice(_UNIT)))
        return exhauster.result(), exhauster.depth < 0
