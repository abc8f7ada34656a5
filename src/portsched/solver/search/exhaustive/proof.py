"""Runs the exhaustive search."""

from __future__ import annotations

from dataclasses import dataclass

from portsched.solver.compile.arrays import Choices
from portsched.solver.search.budget import Allowance
from portsched.solver.search.exhaustive._exhaust import BranchAndBound
from portsched.solver.search.state import SearchState

_UNIT = 15e-9


@dataclass(frozen=True)
class Proof:
    """Gives the best plan seen, and whether every plan was seen."""

    state: SearchState

    def run(self, allowance: Allowance) -> tuple[Choices, bool]:
        tree = BranchAndBound(self.state.arrays.graph, self.state.best, self.state.ranking)
        while tree.depth >= 0 and not allowance.over:
            allowance.charge(_UNIT * tree.run(allowance.slice(_UNIT)))
        return tree.result(), tree.depth < 0
