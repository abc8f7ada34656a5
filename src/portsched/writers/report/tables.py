"""The tables of the report. A column in which no row has anything to say is left out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape

from markupsafe import Markup

from portsched.evaluation.totals import (
    ReclaimerTotal,
    ShipTotal,
    cause_totals,
    moved_tasks,
    reclaimer_totals,
)
from portsched.language import say
from portsched.model.plan import Cause, Task, Violation
from portsched.model.records import Pile
from portsched.writers.report.colours import Colour
from portsched.writers.report.story import Entry, Story, rule_words, task_key, wait_lines
from portsched.writers.summary import cause_words, figure_words, number_words, span_words

_USES = ("working", "travelling", "down", "idle")
_PLAIN = ("pile", "ship", "reclaimer", "berth", "uses")
_TEXTS = ("place", "causes", "why", "remarks")
_STYLES = dict.fromkeys(_PLAIN, "") | {key: f' class="{key}"' for key in _TEXTS}
_NUMBER, _BAD = ' class="n"', ' class="bad"'

Cells = dict[str, str]
"""HTML by the key of its column. Every text that comes from the user goes through `escape`."""


@dataclass(frozen=True)
class Table:
    name: str
    headings: list[Markup]
    rows: list[Markup]


def tables(story: Story) -> Iterator[Table]:
    """Ships, reclaimers and tasks, as far as there are any."""
    plan = story.plan
    if story.ships:
        rows = [(f' data-ship="{n}"', _ship(story, total)) for n, total in enumerate(story.ships)]
        yield _table("ships", [*rows, (' class="total"', _all_ships(story))])
    if plan.instance.reclaimers:
        yield _table("reclaimers", [("", _reclaimer(t)) for t in reclaimer_totals(plan)])
    if story.entries:
        moved = {task.key: old for task, old in moved_tasks(plan)}
        yield _table("tasks", [(_ties(e), _task(story, e, moved)) for e in story.entries])


def violations(story: Story) -> list[tuple[Violation, int | None]]:
    """Each violation with the number of its task, unless that is missing from the plan."""
    numbers = {entry.task.key: entry.number for entry in story.entries if entry.violations}
    return [(found, numbers.get(task_key(found))) for found in story.plan.violations or ()]


def _table(name: str, rows: Sequence[tuple[str, Cells]]) -> Table:
    first, *others = (key for key in rows[0][1] if any(cells.get(key) for _, cells in rows))
    styles = [(key, _STYLES.get(key, _NUMBER)) for key in others]
    headings = [Markup(f"<th{style}>{_heading(key)}</th>") for key, style in [(first, ""), *styles]]
    lines = []
    for attributes, cells in rows:
        rest = "".join(f"<td{style}>{cells.get(key, '')}</td>" for key, style in styles)
        lines.append(Markup(f'<tr{attributes}><th scope="row">{cells[first]}</th>{rest}</tr>'))
    return Table(name, headings, lines)


def _ship(story: Story, total: ShipTotal) -> Cells:
    ship, earlier = total.ship, story.plan.earlier
    before = earlier.finishes.get(ship.id, total.finish) if earlier else total.finish
    was = say("report.finish_was", time=story.time(before)) if before != total.finish else ""
    late = _small(say("report.late", span=span_words(total.late)) if total.late else "", _BAD)
    return {
        "ship": _chip(story.colours.ship(ship.id)) + escape(ship.id),
        "berth": escape(ship.berth or ""),
        "tonnes": number_words(total.tonnes, 0),
        "berthing": _moment(story, ship.berthing),
        "start": _moment(story, total.start),
        "finish": _moment(story, total.finish) + _small(was),
        "due": "" if ship.due is None else _moment(story, ship.due),
        "in_port": span_words(total.in_port),
        "waiting": _span(total.waiting),
        "causes": _causes(total.waits),
        "demurrage": _money(total.demurrage) + late,
    }


def _all_ships(story: Story) -> Cells:
    return {
        "ship": escape(say("report.all_ships")),
        "tonnes": number_words(sum(total.tonnes for total in story.ships), 0),
        "in_port": span_words(story.plan.ship_time),
        "waiting": _span(sum(total.waiting for total in story.ships)),
        "causes": _causes(cause_totals(story.ships)),
        "demurrage": _money(story.plan.demurrage),
    }


def _reclaimer(total: ReclaimerTotal) -> Cells:
    minutes = {use: getattr(total, use) for use in _USES}
    shares = "".join(f'<i class="use-{use}" style="flex-grow:{minutes[use]}"></i>' for use in _USES)
    return {
        "reclaimer": escape(total.reclaimer.id),
        "tasks": number_words(total.tasks),
        "reclaimed": number_words(total.tonnes, 0),
        "stacked": number_words(total.stacked, 0) if total.stacked else "",
        **{use: _span(minutes[use]) for use in _USES},
        "uses": f'<div class="uses">{shares}</div>',
    }


def _ties(entry: Entry) -> str:
    """What ties a task's row to its bars, whose details the page's script reads from it."""
    ship = "" if entry.ship is None else f' data-ship="{entry.ship}"'
    return f' id="task-{entry.number}"{ship}'


def _task(story: Story, entry: Entry, moved: Mapping[tuple[str, str], str]) -> Cells:
    task, pile = entry.task, entry.pile
    stacking = _small(
        "" if task.delivery is None else say("report.stacking", delivery=task.delivery)
    )
    remarks = _lines(_remarks(task, entry.history, moved.get(task.key)))
    return {
        "pile": _chip(entry.colour) + escape(task.pile) + stacking,
        "ship": escape(task.ship or ""),
        "reclaimer": escape(task.reclaimer),
        "place": "" if pile is None else escape(_place(pile)),
        "tonnes": "" if entry.tonnes is None else number_words(entry.tonnes, 0),
        "travel": _span(task.travel),
        "start": _moment(story, task.start),
        "end": _moment(story, task.end),
        "duration": span_words(task.end - task.start),
        "why": _lines(wait_lines(task, "report.wait")),
        "remarks": remarks + _lines(map(rule_words, entry.violations), _BAD),
    }


def _place(pile: Pile) -> str:
    start, end = number_words(pile.from_m), number_words(pile.to_m)
    return say("report.place", yard=pile.yard, start=start, end=end)


def _remarks(task: Task, history: bool, old_reclaimer: str | None) -> Iterator[str]:
    if history or task.under_way:
        yield say("report.history" if history else "report.on_its_way")
    if old_reclaimer is not None:
        yield say("report.was_on", reclaimer=old_reclaimer)


def _moment(story: Story, minute: int) -> str:
    on_axis = story.axis_time(minute)
    return story.time(minute) + _small(on_axis and f"({on_axis})")


def _span(minutes: int) -> str:
    return span_words(minutes) if minutes else f'<span class="nil">{span_words(0)}</span>'


def _money(amount: float) -> str:
    return figure_words("demurrage", amount) if amount else '<span class="nil">0</span>'


def _causes(waits: Mapping[Cause, int]) -> str:
    return " ".join(
        f"<span>{escape(cause_words(cause))} <b>{span_words(minutes)}</b></span>"
        for cause, minutes in waits.items()
    )


def _small(text: str, style: str = "") -> str:
    return f" <small{style}>{escape(text)}</small>" if text else ""


def _lines(lines: Iterable[str], style: str = "") -> str:
    return "".join(f"<div{style}>{escape(line)}</div>" for line in lines)


def _chip(colour: Colour) -> str:
    return f'<i class="chip" style="background:{colour.fill};border-color:{colour.edge}"></i>'


def _heading(key: str) -> str:
    swatch = f'<i class="chip use-{key}"></i>' if key in _USES else ""
    return swatch + escape(say(f"report.column_{key}"))
