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
from portsched.model.plan import Cause, Task, Violation
from portsched.writers import summary
from portsched.writers.report.colours import Colour
from portsched.writers.report.story import Entry, Story, rule_words, task_key, wait_lines
from portsched.writers.summary import figure_words, number_words, span_words

_USES = ("working", "travelling", "down", "idle")
_STYLES = {
    **dict.fromkeys(("Pile", "Ship", "Reclaimer", "Berth", "Share of the time"), ""),
    "Place": ' class="place"',
    "Causes of waiting": ' class="causes"',
    "Why it waited": ' class="why"',
    "Remarks": ' class="remarks"',
}
_NUMBER = ' class="n"'

Cells = dict[str, str]
"""HTML by heading. Every text that comes from the user goes through `escape`."""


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
    first, *others = (head for head in rows[0][1] if any(cells.get(head) for _, cells in rows))
    styles = [(heading, _STYLES.get(heading, _NUMBER)) for heading in others]
    headings = [f"<th{style}>{_swatch(heading)}{heading}</th>" for heading, style in styles]
    lines = []
    for attributes, cells in rows:
        rest = "".join(f"<td{style}>{cells.get(heading, '')}</td>" for heading, style in styles)
        lines.append(Markup(f'<tr{attributes}><th scope="row">{cells[first]}</th>{rest}</tr>'))
    return Table(name, [Markup(cell) for cell in (f"<th>{first}</th>", *headings)], lines)


def _ship(story: Story, total: ShipTotal) -> Cells:
    ship, earlier = total.ship, story.plan.earlier
    before = earlier.finishes.get(ship.id, total.finish) if earlier else total.finish
    was = _small(f"was {story.time(before)}" if before != total.finish else "")
    late = f' <small class="bad">{span_words(total.late)} late</small>' if total.late else ""
    return {
        "Ship": _chip(story.colours.ship(ship.id)) + escape(ship.id),
        "Berth": escape(ship.berth or ""),
        "Tonnes": number_words(total.tonnes, 0),
        "Berthing": _moment(story, ship.berthing),
        "Start": _moment(story, total.start),
        "Finish": _moment(story, total.finish) + was,
        "Due": "" if ship.due is None else _moment(story, ship.due),
        "In port": span_words(total.in_port),
        "Waiting": _span(total.waiting),
        "Causes of waiting": _causes(total.waits),
        "Demurrage": _money(total.demurrage) + late,
    }


def _all_ships(story: Story) -> Cells:
    return {
        "Ship": "All ships",
        "Tonnes": number_words(sum(total.tonnes for total in story.ships), 0),
        "In port": span_words(story.plan.ship_time),
        "Waiting": _span(sum(total.waiting for total in story.ships)),
        "Causes of waiting": _causes(cause_totals(story.ships)),
        "Demurrage": _money(story.plan.demurrage),
    }


def _reclaimer(total: ReclaimerTotal) -> Cells:
    minutes = {use: getattr(total, use) for use in _USES}
    shares = "".join(f'<i class="use-{use}" style="flex-grow:{minutes[use]}"></i>' for use in _USES)
    return {
        "Reclaimer": escape(total.reclaimer.id),
        "Tasks": f"{total.tasks:,}",
        "Tonnes reclaimed": number_words(total.tonnes, 0),
        "Tonnes stacked": number_words(total.stacked, 0) if total.stacked else "",
        **{use.capitalize(): _span(minutes[use]) for use in _USES},
        "Share of the time": f'<div class="uses">{shares}</div>',
    }


def _ties(entry: Entry) -> str:
    """What ties a task's row to its bars, whose details the page's script reads from it."""
    ship = "" if entry.ship is None else f' data-ship="{entry.ship}"'
    return f' id="task-{entry.number}"{ship}'


def _task(story: Story, entry: Entry, moved: Mapping[tuple[str, str], str]) -> Cells:
    task, pile = entry.task, entry.pile
    stacking = _small("" if task.delivery is None else f"stacking {task.delivery}")
    place = pile and f"{pile.yard}, {number_words(pile.from_m)}–{number_words(pile.to_m)} m"
    remarks = _lines(_remarks(task, entry.history, moved.get(task.key)))
    return {
        "Pile": _chip(entry.colour) + escape(task.pile) + stacking,
        "Ship": escape(task.ship or ""),
        "Reclaimer": escape(task.reclaimer),
        "Place": escape(place or ""),
        "Tonnes": "" if entry.tonnes is None else number_words(entry.tonnes, 0),
        "Travel": _span(task.travel),
        "Start": _moment(story, task.start),
        "End": _moment(story, task.end),
        "Duration": span_words(task.end - task.start),
        "Why it waited": _lines(wait_lines(task)),
        "Remarks": remarks + _lines(map(rule_words, entry.violations), ' class="bad"'),
    }


def _remarks(task: Task, history: bool, old_reclaimer: str | None) -> Iterator[str]:
    if history or task.under_way:
        yield "history" if history else "on its way"
    if old_reclaimer is not None:
        yield f"was on {old_reclaimer}"


def _moment(story: Story, minute: int) -> str:
    on_axis = story.axis_time(minute)
    return story.time(minute) + _small(on_axis and f"({on_axis})")


def _span(minutes: int) -> str:
    return span_words(minutes) if minutes else '<span class="nil">0 min</span>'


def _money(amount: float) -> str:
    return figure_words("demurrage", amount) if amount else '<span class="nil">0</span>'


def _causes(waits: Mapping[Cause, int]) -> str:
    return " ".join(
        f"<span>{summary.CAUSE_WORDS[cause]} <b>{span_words(minutes)}</b></span>"
        for cause, minutes in waits.items()
    )


def _small(text: str) -> str:
    return f" <small>{escape(text)}</small>" if text else ""


def _lines(lines: Iterable[str], style: str = "") -> str:
    return "".join(f"<div{style}>{escape(line)}</div>" for line in lines)


def _chip(colour: Colour) -> str:
    return f'<i class="chip" style="background:{colour.fill};border-color:{colour.edge}"></i>'


def _swatch(heading: str) -> str:
    return f'<i class="chip use-{heading.lower()}"></i>' if heading.lower() in _USES else ""
