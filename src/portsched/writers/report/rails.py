"""The rows of the chart of position against time: one for each rail."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator

from portsched.language import say
from portsched.model.records import Pile
from portsched.writers.report import motion
from portsched.writers.report.shapes import Bar, Row, Track
from portsched.writers.report.story import Entry, Story
from portsched.writers.summary import number_words

_TOP, _HEIGHT, _BOTTOM = 32, 114, 11
_LINE_STYLES = 3
_THINNEST_BAR = 4


def rail_rows(story: Story) -> Iterator[Row]:
    """Each task as the stretch of rail that its pile takes, and each machine as a line."""
    work: defaultdict[str, list[tuple[Entry, Pile]]] = defaultdict(list)
    for entry in story.entries:
        if entry.pile is not None:
            work[entry.task.reclaimer].append((entry, entry.pile))
    for rail, machines in story.plan.instance.rails.items():
        yield _row(story, rail, {machine: work[machine] for machine in machines})


def _row(story: Story, rail: str, work: dict[str, list[tuple[Entry, Pile]]]) -> Row:
    tasks: dict[str, motion.Work] = {}
    for machine, jobs in work.items():
        tasks[machine] = [(entry.task, pile) for entry, pile in jobs]
    paths = motion.paths(story.plan.instance, rail, tasks, story.scale.end)
    jobs = sorted((job for jobs in work.values() for job in jobs), key=lambda job: job[0].number)
    places = [place for path in paths for _, place in path]
    places += [end for _, pile in jobs for end in (pile.from_m, pile.to_m)]
    low, high = min(places), max(*places, min(places) + 1)
    height = max(_HEIGHT, 20 * len(work))

    def y(metres: float) -> float:
        return round(_TOP + height * (high - metres) / (high - low), 1)

    row = Row(name=say("report.rail", rail=rail), name_y=18, height=_TOP + height + _BOTTOM)
    for entry, pile in jobs:
        thickness = max(y(pile.from_m) - y(pile.to_m), _THINNEST_BAR)
        top = y((pile.from_m + pile.to_m) / 2) - thickness / 2
        row.bars.append(Bar(entry.subject, round(top, 1), round(thickness, 1), bare=True))
    for index, (machine, path) in enumerate(zip(work, paths, strict=True)):
        points = " ".join(f"{1000 * story.scale.share(t):.4f},{y(place)}" for t, place in path)
        row.tracks.append(Track(machine, f"M{points}", f"style{index % _LINE_STYLES}"))
    marks = {y(metres): number_words(metres) for metres in _round(low, high)}
    row.positions = [(at, say("report.metres", metres=metres)) for at, metres in marks.items()]
    return row


def _round(low: float, high: float) -> list[float]:
    """Two to five round positions in a range."""
    unit = 10 ** math.floor(math.log10((high - low) / 4))
    step = next(unit * times for times in (1, 2, 2.5, 5, 10) if (high - low) / (unit * times) <= 4)
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
