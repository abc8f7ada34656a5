"""The instance as the relaxation sees it: chains of steps, and the resources that it prices."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from portsched.solver.compile.arrays import Arrays
from portsched.solver.compile.footprints import Footprints
from portsched.solver.tuning import TUNING

STEP = np.dtype(
    [("weight", "f8"), *((n, "i4") for n in ("lo", "hi", "next", "chain", "depth", "reclaims"))],
    align=True,
)
"""The Step of _partial.pxd."""


class Decomposition:
    """What all passes over one bound graph share.

    `roots` are the chains' first tasks, by release.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.steps, self.roots = _chains(arrays)
        held = Footprints(arrays, TUNING.rail_cuts)
        self.footprint_of, self.footprints, self.footprint_bounds = held.of, held.rows, held.bounds
        self.priced_count, self.mode_count = held.resource_count, int(arrays.open_modes.sum())


def _chains(arrays: Arrays) -> tuple[NDArray[np.void], NDArray[np.int32]]:
    tasks, count = arrays.tasks, len(arrays.tasks)
    steps = np.zeros(count, STEP)
    steps["lo"], steps["hi"] = arrays.pending.step_lo, arrays.pending.step_hi
    reclaims = steps["reclaims"] = arrays.modes["reclaims"][tasks["mode_lo"]]
    follows = (tasks["after_hi"] > tasks["after_lo"]) & (reclaims[tasks["after_lo"]] == reclaims)
    steps["next"] = np.where(follows, tasks["after_lo"], -1)
    first = np.where(reclaims, tasks["before_hi"] == tasks["before_lo"], tasks["supply"] < 0)
    roots = np.flatnonzero(first & (steps["lo"] == np.arange(count)))
    roots = roots[np.argsort(tasks["release"][roots], kind="stable")]
    following, chains, depths = steps["next"].tolist(), [0] * count, [0] * count
    for chain, task in enumerate(roots.tolist()):
        depth = 0
        while task >= 0:
            chains[task], depths[task] = chain, depth
            task, depth = following[task], depth + 1
    steps["chain"], steps["depth"] = np.array(chains)[steps["lo"]], np.array(depths)[steps["lo"]]
    return steps, roots.astype(np.int32)
