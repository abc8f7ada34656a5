"""A desk's state in the reader's language."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from portsched.formats.headings import label
from portsched.language import say, translate
from portsched.language.notes import Note
from portsched.model.clock import Clock
from portsched.model.errors import Problem
from portsched.model.instance import Instance
from portsched.model.plan import Plan
from portsched.model.request import Progress
from portsched.session.desk.edits import Edit
from portsched.session.desk.places import Place
from portsched.session.desk.sources import to_match
from portsched.writers.summary import (
    figure_words,
    moment_words,
    money_words,
    number_words,
    share_words,
    span_words,
)


class Difference(NamedTuple):
    """What a step did to one of the planner's figures."""

    name: str
    amount: str
    is_worse: bool


def differences(before: Plan, plan: Plan) -> Iterator[Difference]:
    """The figures that a step has changed."""
    old, new = before.figures, plan.figures
    money = partial(money_words, plan=plan, whole=True)
    figures: list[tuple[str, float, Callable[[float], str]]] = [
        (say("board.figure_in_port"), new.ship_time - old.ship_time, span_words),
        (say("board.figure_cost"), round(new.cost - old.cost), money),
        (say("board.figure_finish"), new.makespan - old.makespan, span_words),
        (say("board.figure_trains"), new.train_time - old.train_time, span_words),
        *((n, new.site[n] - old.site[n], number_words) for n in new.site if n in old.site),
    ]
    for name, more, words in figures:
        if more:
            amount = say("board.more" if more > 0 else "board.less", amount=words(abs(more)))
            yield Difference(name, amount, more > 0)


def moment(instance: Instance, minute: int) -> str:
    return moment_words(minute, Clock.of(instance.terminal), "report.time")


def edit_words(edit: Edit, instance: Instance) -> str:
    name = edit.subject
    cells = edit.piles.get(name) or edit.ships.get(name) or next(iter(edit.downtime), {})
    values = {
        column: moment(instance, value) if type(value) is int else value
        for column, value in {**cells, "now": edit.now}.items()
    }
    kind = "turn" if edit.before else edit.kind
    return say(f"board.edit_{kind}", name=name, before=edit.before, **values)


def place_words(place: Place, *, is_berth: bool) -> str:
    if not is_berth or (place.before is None and place.after is None):
        return place.row
    code = "board.place_before" if place.before else "board.place_after"
    return say(code, berth=place.row, ship=place.before or place.after)


def progress_words(progress: Progress | None) -> str:
    if progress is None:
        return say("board.starting")
    best = figure_words(progress.objective, round(progress.best))
    return say("board.best_so_far", best=best, gap=share_words(progress.gap))


def problem_words(problem: Problem) -> str:
    """Where headings can be matched on the page, the advice about settings files is left out."""
    if values := to_match(problem):
        return say("board.missing", missing=[label(values["table"], n) for n in values["missing"]])
    return translate(problem.message)


def note_words(notes: Sequence[Note], *levels: str) -> list[str]:
    """The notes of some levels, each once."""
    return list(dict.fromkeys(translate(note.text) for note in notes if note.level in levels))
