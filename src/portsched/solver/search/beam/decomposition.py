"""The instance as the relaxation sees it: chains of steps, and the resources that it prices."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from portsched.solver.compile.arrays import Arrays
from portsched.solver.tuning import TUNING

STEP = np.dtype(
    [("weight", "f8"), *((n, "i4") for n in ("lo", "hi", "next", "chain", "depth", "reclaims"))],
    align=True,
)
"""The Step of _partial.pxd."""


class Decomposition:
    """What all passes over one bound graph share.

    `roots` are the chains' first tasks, by release. The resources that a mode holds are its
    footprint, `f = footprint_of[mode]`; they lie in `footprints` from `footprint_bounds[f]` on.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.arrays = arrays
        self.steps, self.roots = _chains(arrays)
        rows = np.flatnonzero(arrays.open_modes)
        modes = arrays.modes[rows]
        self.mode_count = len(rows)
        left, right = _cuts_passed(modes, arrays.machines)
        intake = _intakes(arrays, modes)
        # Modes that agree in these have one footprint. `held_hi` tells ranges of links apart.
        keys = np.zeros(len(rows), np.int64)
        for column in (left, right, modes["machine"], modes["held_hi"], intake + 1):
            keys = keys * (int(column.max()) + 1) + column
        _, samples, footprint_of = np.unique(keys, return_index=True, return_inverse=True)
        crossings: dict[tuple[int, int], int] = {}
        listed: list[int] = []
        bounds = [0]
        for sample in samples.tolist():
            mode = modes[sample]
            machine = arrays.machines[mode["machine"]]
            listed.append(mode["machine"])
            listed.extend(arrays.links[mode["held_lo"] : mode["held_hi"]])
            berth = [(-1, intake[sample])] if intake[sample] >= 0 else []
            for crossing in _crossings(machine, left[sample], right[sample]) + berth:
                listed.append(
                    crossings.setdefault(crossing, arrays.resource_count + len(crossings))
                )
            bounds.append(len(listed))
        self.footprint_of = np.zeros(len(arrays.modes), np.int32)
        self.footprint_of[rows] = footprint_of
        self.footprint_bounds = np.array(bounds, np.int32)
        self.footprints = np.array(listed, np.int32)
        self.priced_count = arrays.resource_count + len(crossings)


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


def _intakes(arrays: Arrays, modes: NDArray[np.void]) -> NDArray[np.int32]:
    """For a mode that takes most of its ship's loading rate, the berth, which it holds; else -1."""
    limit = np.append(arrays.moorings["limit"], np.inf)[modes["mooring"]]
    berth = np.append(arrays.moorings["berth"], -1)[modes["mooring"]]
    return np.where((modes["limited"] > 0) & (2 * modes["rate"] > limit), berth, -1)


def _cuts_passed(
    modes: NDArray[np.void], machines: NDArray[np.void]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each mode, how many of its rail's cuts it reaches left of, and how many right of."""
    left, right = np.zeros(len(modes), np.int64), np.zeros(len(modes), np.int64)
    shared = machines["rail_hi"] - machines["rail_lo"] > 1
    rail_of = np.where(shared, machines["rail_lo"], -1)[modes["machine"]]
    for rail in np.unique(rail_of[rail_of >= 0]).tolist():
        rows = np.flatnonzero(rail_of == rail)
        middles = np.sort(modes["left"][rows] / 2 + modes["right"][rows] / 2)
        cuts = middles[np.arange(1, TUNING.rail_cuts + 1) * len(rows) // (TUNING.rail_cuts + 1)]
        left[rows] = (modes["left"][rows, None] < cuts).sum(1)
        right[rows] = (modes["right"][rows, None] > cuts).sum(1)
    return left, right


def _crossings(machine: np.void, left: int, right: int) -> list[tuple[int, int]]:
    """Two neighbours collide if the left one is right of a cut and the right one left of it.

    So each pair and cut is a resource, held by whichever of the two is on the far side.
    """
    at = int(machine["rail_at"])
    held = [(at, cut) for cut in range(right if at + 1 < machine["rail_hi"] else 0)]
    if at > machine["rail_lo"]:
        held += [(at - 1, cut) for cut in range(TUNING.rail_cuts - left, TUNING.rail_cuts)]
    return held
