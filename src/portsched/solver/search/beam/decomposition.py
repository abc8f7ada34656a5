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
    """What all passes over one instance share.

    `roots` are the chains' first tasks, by release. The resources that a mode holds are its
    footprint, `f = footprint_of[mode]`; they lie in `footprints` from `footprint_bounds[f]` on.
    """

    def __init__(self, arrays: Arrays) -> None:
        self.steps, self.roots = _chains(arrays)
        modes = arrays.modes
        left, right = _cuts_passed(arrays)
        kinds = (left * (TUNING.rail_cuts + 1) + right) * 2 + modes["reclaims"]
        # Modes that agree in these have one footprint. `held_hi` tells ranges of links apart.
        keys = (kinds * len(arrays.machines) + modes["machine"]) * (len(arrays.links) + 1)
        _, samples, footprint_of = np.unique(
            keys + modes["held_hi"], return_index=True, return_inverse=True
        )
        crossings: dict[tuple[int, int], int] = {}
        listed: list[int] = []
        bounds = [0]
        for sample in samples.tolist():
            mode = modes[sample]
            machine = arrays.machines[mode["machine"]]
            listed.append(mode["machine"])
            listed.extend(arrays.links[mode["held_lo"] : mode["held_hi"]])
            for crossing in _crossings(machine, left[sample], right[sample]):
                listed.append(
                    crossings.setdefault(crossing, arrays.resource_count + len(crossings))
                )
            bounds.append(len(listed))
        self.footprint_of = footprint_of.astype(np.int32)
        self.footprint_bounds = np.array(bounds, np.int32)
        self.footprints = np.array(listed, np.int32)
        self.priced_count = arrays.resource_count + len(crossings)


def _chains(arrays: Arrays) -> tuple[NDArray[np.void], NDArray[np.int32]]:
    tasks, count = arrays.tasks, len(arrays.tasks)
    steps = np.zeros(count, STEP)
    steps["lo"], steps["hi"] = np.arange(count), np.arange(count) + 1
    for step in (step for ship in arrays.pending_ships for step in ship.steps if len(step) > 1):
        members = steps[step.start : step.stop]
        members["lo"], members["hi"] = step.start, step.stop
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


def _cuts_passed(arrays: Arrays) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each mode, how many of its rail's cuts it reaches left of, and how many right of."""
    modes, machines = arrays.modes, arrays.machines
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
