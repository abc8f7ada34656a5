"""What each mode holds that no other task can hold meanwhile, and so may be given a price."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from portsched.solver.compile.arrays import Arrays


class Footprints:
    """An open mode has the footprint `f = of[mode]`, which is `rows[bounds[f] : bounds[f + 1]]`.

    That is its machine and then its shared equipment, the `cuts` of its rail that it reaches
    past, and its berth's intake. The bounds rely on no two tasks ever holding the same.
    """

    def __init__(self, arrays: Arrays, cuts: int) -> None:
        rows = np.flatnonzero(arrays.open_modes)
        modes = arrays.modes[rows]
        left, right = _cuts_passed(modes, arrays.machines, cuts)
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
            for crossing in _crossings(machine, left[sample], right[sample], cuts) + berth:
                listed.append(
                    crossings.setdefault(crossing, arrays.resource_count + len(crossings))
                )
            bounds.append(len(listed))
        self.of = np.zeros(len(arrays.modes), np.int32)
        self.of[rows] = footprint_of
        self.bounds = np.array(bounds, np.int32)
        self.rows = np.array(listed, np.int32)
        self.resource_count = arrays.resource_count + len(crossings)


def _intakes(arrays: Arrays, modes: NDArray[np.void]) -> NDArray[np.int32]:
    """For a mode that takes most of its ship's loading rate, the berth, which it holds; else -1."""
    limit = np.append(arrays.moorings["limit"], np.inf)[modes["mooring"]]
    berth = np.append(arrays.moorings["berth"], -1)[modes["mooring"]]
    return np.where((modes["limited"] > 0) & (2 * modes["rate"] > limit), berth, -1)


def _cuts_passed(
    modes: NDArray[np.void], machines: NDArray[np.void], count: int
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For each mode, how many of its rail's cuts it reaches left of, and how many right of."""
    left, right = np.zeros(len(modes), np.int64), np.zeros(len(modes), np.int64)
    shared = machines["rail_hi"] - machines["rail_lo"] > 1
    rail_of = np.where(shared, machines["rail_lo"], -1)[modes["machine"]]
    for rail in np.unique(rail_of[rail_of >= 0]).tolist():
        rows = np.flatnonzero(rail_of == rail)
        middles = np.sort(modes["left"][rows] / 2 + modes["right"][rows] / 2)
        cuts = middles[np.arange(1, count + 1) * len(rows) // (count + 1)]
        left[rows] = (modes["left"][rows, None] < cuts).sum(1)
        right[rows] = (modes["right"][rows, None] > cuts).sum(1)
    return left, right


def _crossings(machine: np.void, left: int, right: int, cuts: int) -> list[tuple[int, int]]:
    """Two neighbours collide if the left one is right of a cut and the right one left of it.

    So each pair and cut is a resource, held by whichever of the two is on the far side.
    """
    at = int(machine["rail_at"])
    held = [(at, cut) for cut in range(right if at + 1 < machine["rail_hi"] else 0)]
    if at > machine["rail_lo"]:
        held += [(at - 1, cut) for cut in range(cuts - left, cuts)]
    return held
