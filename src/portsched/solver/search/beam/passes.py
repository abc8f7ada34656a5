"""Runs the beam from first task to last, as wide as its allowance lets it be."""

from __future__ import annotations

import numpy as np

from portsched._dataclass import dataclass
from portsched.solver.compile.arrays import Arrays, Choices
from portsched.solver.search.beam._beam import Beam
from portsched.solver.search.beam._relaxation import Relaxation
from portsched.solver.search.beam.decomposition import Decomposition
from portsched.solver.search.beam.estimates import Estimates, Variant
from portsched.solver.search.budget import Allowance
from portsched.solver.search.state import SearchState
from portsched.solver.tuning import TUNING


@dataclass(frozen=True)
class Pass:
    """One pass on the objective at `level`."""

    state: SearchState
    decomposition: Decomposition
    level: int
    variant: Variant
    seed: int

    def run(self, allowance: Allowance) -> Choices:
        state, arrays, tasks = self.state, self.state.arrays, len(self.state.best)
        estimates = Estimates(state, self.decomposition, self.level, self.variant)
        share = min(TUNING.most_pricing_share, TUNING.pricing_share * estimates.crowd)
        timing = TUNING.branch_seconds + state.timing_seconds
        # A first guess: branching times every mode of each open chain's next task.
        per_plan = timing * (20 + estimates.chains * self.decomposition.mode_count / tasks)
        width = max(1.0, (1 - share) * allowance.seconds / tasks / per_plan)
        beam = Beam(
            arrays.graph,
            Relaxation(arrays.graph, estimates, self.seed),
            estimates.room,
            int(min(TUNING.widest, 2 * width)),
            TUNING.memory // allowance.lanes,
            int(self.variant.patience * estimates.travel),
        )
        interval, rounds, per_round = int(TUNING.pricing_interval * estimates.crowd**0.5), 2, 1e-5
        while beam.level < tasks and not (beam.failed or allowance.cut_off):
            began = allowance.spent
            levels = min(4 * interval, tasks // 20, int(TUNING.slice_seconds / (per_plan * width)))
            effort = beam.run(max(1, levels), int(width), rounds, interval)
            branching, pricing = timing * effort["timings"], TUNING.cell_seconds * effort["pricing"]
            allowance.charge(branching + pricing)

            # Share what is left evenly among the levels to come, at the pace just seen.
            pace = (allowance.spent - began) / max(branching + pricing, 1e-9)
            per_plan = (per_plan + pace * branching / max(1, effort["plans"])) / 2
            if effort["rounds"]:
                per_round = max(1e-9, pace * pricing / effort["rounds"])
            per_level = max(0.0, allowance.seconds - allowance.spent) / max(1, tasks - beam.level)
            affordable = share * per_level * interval / per_round - 1
            rounds = int(min(TUNING.most_rounds * estimates.crowd, max(1, affordable)))
            width = (per_level - (rounds + 1) * per_round / interval) / per_plan
            width = min(beam.most, max(1.0, width))
        return arrays.by_start(_completed(arrays, beam.result(), state.best))


def _completed(arrays: Arrays, beginning: Choices, whole: Choices) -> Choices:
    """A pass that failed or was cut off goes on as the whole sequence does."""
    task = arrays.modes["task"]
    left = np.ones(len(whole), bool)
    left[task[beginning]] = False
    return np.concatenate([beginning, whole[left[task[whole]]]])
