"""What the beam's outlook is told before a pass: chains, priced resources, costs and a grid."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from portsched.solver.arrays import Arrays

STEP = np.dtype(
    [("weight", "f8"), *((name, "i4") for name in "lo hi next chain depth reclaims".split())],
    align=True,
)
CUTS = 3
ABSORB = 2.0
TRAIN = 0.002
SPREAD = 2.0


def chains(arrays):
    tasks = arrays.tasks
    count = len(tasks)
    steps = np.zeros(count, STEP)
    steps["lo"], steps["hi"] = np.arange(count), np.arange(count) + 1
    reclaims = steps["reclaims"] = arrays.options["reclaims"][tasks["option_lo"]]
    for call in arrays.calls:
        for step in call.steps:
            if len(step) > 1:
                steps["lo"][step.start : step.stop], steps["hi"][step.start : step.stop] = step.start, step.stop
    follows = (tasks["after_hi"] > tasks["after_lo"]) & (reclaims[tasks["after_lo"]] == reclaims)
    steps["next"] = np.where(follows, tasks["after_lo"], -1)
    first = np.where(reclaims, tasks["before_hi"] == tasks["before_lo"], tasks["supply"] < 0)
    roots = np.flatnonzero(first & (steps["lo"] == np.arange(count)))
    roots = roots[np.argsort(tasks["release"][roots], kind="stable")].astype(np.int32)
    following, chain, depth = steps["next"].tolist(), [0] * count, [0] * count
    for number, step in enumerate(roots.tolist()):
        level = 0
        while step >= 0:
            chain[step], depth[step], step, level = number, level, following[step], level + 1
    steps["chain"], steps["depth"] = np.array(chain)[steps["lo"]], np.array(depth)[steps["lo"]]
    return steps, roots


def footprints(arrays):
    options, machines = arrays.options, arrays.machines
    marks = np.zeros(len(options), np.int64)
    resources = arrays.front_size
    cuts_at = {}
    rail_of = machines["rail_lo"][options["machine"]]
    shared = (machines["rail_hi"] - machines["rail_lo"] > 1)
    for lo in np.unique(machines["rail_lo"][shared]).tolist():
        rows = np.flatnonzero((rail_of == lo) & shared[options["machine"]])
        if not len(rows) or not CUTS: continue
        cuts = np.quantile(options["left"][rows] / 2 + options["right"][rows] / 2, (np.arange(CUTS) + 1) / (CUTS + 1))
        marks[rows] = (options["left"][rows, None] < cuts).sum(1) * (CUTS + 1) + (options["right"][rows, None] > cuts).sum(1)
    keys = (marks * 2 + options["reclaims"]) * len(machines) + options["machine"]
    _, samples, footprint_of = np.unique(keys, return_index=True, return_inverse=True)
    bounds, listed, numbers = [0], [], {}
    for sample in samples.tolist():
        option = options[sample]; machine = machines[option["machine"]]
        listed.append(option["machine"])
        if option["reclaims"]:
            listed += arrays.links[machine["conveyor_lo"] : machine["conveyor_hi"]].tolist()
        beyond_left, passed = divmod(int(marks[sample]), CUTS + 1)
        at = int(machine["rail_at"])
        wanted = []
        if at + 1 < machine["rail_hi"]:
            wanted += [(at, cut) for cut in range(passed)]
        if at > machine["rail_lo"]:
            wanted += [(at - 1, cut) for cut in range(CUTS - beyond_left, CUTS)]
        listed += [numbers.setdefault(key, resources + len(numbers)) for key in wanted]
        bounds.append(len(listed))
    return footprint_of.astype(np.int32), np.array(bounds, np.int32), np.array(listed, np.int32), resources + len(numbers)


def weigh(arrays, steps, slots, weights, spread=2.0):
    """Fill in steps['weight']; gives knee and curvature."""
    ships, tasks = arrays.ships, arrays.tasks
    minutes = float((slots["end"] - slots["start"]).mean())
    ends = slots["end"].tolist()
    finish = np.array([max(ends[lo:hi], default=0) for lo, hi in ships[["last_lo", "last_hi"]].tolist()])
    scale = spread * minutes
    knee = finish.max() - scale
    near = np.maximum(0, finish - knee)
    curvature = weights[0] / (2 * near.sum())
    soft = lambda x: 1 / (1 + np.exp(-np.clip(x / (ABSORB * minutes), -30, 30)))
    own = weights[1] + 2 * curvature * near + weights[2] * ships["demurrage"] * soft(finish - ships["due"])
    own = own.tolist()
    total = [0.0] * (len(ships) + 1)
    for number in np.argsort(-finish).tolist():
        lo, hi = ships[["last_lo", "last_hi"]][number].tolist()
        total[number] = own[number]
        if hi > lo and (following := steps["next"][lo]) >= 0:
            task = tasks[following]
            total[number] += total[task["ship"]] * soft(finish[number] + task["lag"] - task["release"])
    steps["weight"] = np.array(total)[tasks["ship"]] * np.where(steps["reclaims"], 1, TRAIN)
    return knee, curvature


def crowding(arrays, steps, roots, slots):
    ends = np.zeros(len(roots), np.int64)
    np.maximum.at(ends, steps["chain"], slots["end"])
    begins = arrays.tasks["release"][roots]
    open_ = np.arange(1, len(roots) + 1) - np.searchsorted(np.sort(ends), begins, "right")
    mean = (ends - begins).sum() / max(1, ends.max() - begins.min())
    supplied = np.flatnonzero((arrays.tasks["supply"] >= 0) & (steps["reclaims"] > 0))
    stacked = np.sort(slots["end"][arrays.tasks["supply"][supplied]])
    waiting = np.arange(1, len(stacked) + 1) - np.searchsorted(np.sort(slots["start"][supplied]), stacked)
    widest = int((steps["hi"] - steps["lo"]).max())
    return mean, int(min(len(steps), 32 + 2 * max(widest * open_.max(), waiting.max(initial=0))))
