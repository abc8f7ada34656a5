"""The tables of the report. A column in which no row has anything to say is left out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from html import escape

from portsched.evaluation.totals import (
    ReclaimerTotal,
    ResourceTotal,
    ShipTotal,
    moved_tasks,
    reclaimer_totals,
)
from portsched.language import say
from portsched.model.plan import Remark, Violation
from portsched.model.records import Pile
from portsched.writers.report import markup
from portsched.writers.report.additions import Section
from portsched.writers.report.markup import Cells, Column, attributes, chip, lines, small
from portsched.writers.report.story import Entry, Story, rule_words, task_key, wait_lines
from portsched.writers.summary import (
    cause_words,
    delays,
    money_words,
    number_words,
    remark_words,
    span_words,
)

_USES = ("working", "paused", "travelling", "down", "idle")
_STAY = ("loading", "paused", "pre_load", "post_load", "waiting")
_KEYED = {"reclaimers": _USES, "minutes": _STAY}
"""The columns whose headings are the key to a table's strips."""
_PLAIN = ("pile", "ship", "reclaimer", "berth", "route", "resource", "kind", "uses")
_STYLES = dict.fromkeys(_PLAIN, "") | {key: key for key in ("place", "causes", "why", "remarks")}
_TOTAL = ' class="total"'


def tables(story: Story) -> Iterator[Section]:
    """Ships, their time in port, laytime, resources and tasks, as far as there are any."""
    plan, ships = story.plan, story.ships
    if ships:
        rows = [(_ship_ties(total, n), _ship(story, total)) for n, total in enumerate(ships)]
        yield _table("ships", [*rows, (_TOTAL, _all_ships(story))])
    if any(total.paused or total.pre_load or total.post_load for total in ships):
        rows = [(_ship_ties(t), {"ship": _ship_name(story, t), **_minutes([t])}) for t in ships]
        all_ships = {"ship": escape(say("report.all_ships")), **_minutes(ships)}
        yield _table("minutes", [*rows, (_TOTAL, all_ships)])
    if rows := [(_ship_ties(t), cells) for t in ships if (cells := _laytime(story, t))]:
        yield _table("laytime", [*rows, (_TOTAL, _all_laytime(story))])
    if plan.instance.reclaimers:
        yield _table("reclaimers", [("", _reclaimer(total)) for total in reclaimer_totals(plan)])
    if others := [total for total in story.resources.values() if total.kind != "reclaimer"]:
        yield _table("resources", [("", _resource(total)) for total in others])
    if story.entries:
        moved = {task.key: old for task, old in moved_tasks(plan)}
        yield _table("tasks", [(_task_ties(e), _task(story, e, moved)) for e in story.entries])


def rows_of(story: Story, found: Sequence[Violation | Remark]) -> list[str | None]:
    """The table row of the task or ship that each is about, unless the plan has none."""
    tasks = {entry.task.key: entry.number for entry in reversed(story.entries)}
    rows: list[str | None] = []
    for about in found:
        if (key := task_key(about)) in tasks:
            rows.append(f"task-{tasks[key]}")
        elif isinstance(about, Remark) and about.ship in story.ship_numbers:
            rows.append(f"ship-{story.ship_numbers[about.ship]}")
        else:
            rows.append(None)
    return rows


def _table(name: str, rows: Sequence[tuple[str, Cells]]) -> Section:
    def heading(key: str) -> str:
        swatch = f'<i class="chip use-{key}"></i>' if key in _KEYED.get(name, ()) else ""
        return swatch + escape(say(f"report.column_{key}"))

    columns = {key: Column(heading(key), _STYLES.get(key, "n")) for key in rows[0][1]}
    return markup.table(name, say(f"report.table_{name}"), columns, rows)


def _ship_ties(total: ShipTotal, number: int | None = None) -> str:
    id = "" if number is None else f' id="ship-{number}"'
    return id + attributes({"ship": total.ship.id})


def _ship_name(story: Story, total: ShipTotal) -> str:
    return chip(story.colours.ship(total.ship.id)) + escape(total.ship.id)


def _ship(story: Story, total: ShipTotal) -> Cells:
    ship, call, earlier = total.ship, total.call, story.plan.earlier
    before = earlier.finishes.get(ship.id, total.finish) if earlier else total.finish
    was = say("report.finish_was", time=story.time(before)) if before != total.finish else ""
    late = say("report.late", span=span_words(total.late)) if total.late else ""
    loaded = _moment(story, call.loaded) + small(was) + small(late, "bad")
    arrives = _moment(story, ship.berthing)
    if story.has_quay:
        moors, sails = _moment(story, call.moors), _moment(story, call.sails)
        times = {"arrives": arrives, "moors": moors, "loaded": loaded, "sails": sails}
    else:
        times = {"berthing": arrives, "start": _moment(story, total.start), "finish": loaded}
    return {
        "ship": _ship_name(story, total),
        "berth": escape(call.berth or ""),
        "tonnes": number_words(total.tonnes, 0),
        **times,
        **_stays([total]),
    }


def _all_ships(story: Story) -> Cells:
    tonnes = number_words(sum(total.tonnes for total in story.ships), 0)
    return {"ship": escape(say("report.all_ships")), "tonnes": tonnes, **_stays(story.ships)}


def _minutes(ships: Sequence[ShipTotal]) -> Cells:
    """Where the time in port goes."""
    minutes = {use: sum(getattr(ship, use) for ship in ships) for use in _STAY}
    minutes["waiting"] -= minutes["pre_load"]
    return {
        "in_port": span_words(sum(ship.in_port for ship in ships)),
        **{use: span_words(n) if n else "" for use, n in minutes.items()},
        "uses": markup.shares({f"use-{use}": n for use, n in minutes.items()}),
    }


def _stays(ships: Sequence[ShipTotal]) -> Cells:
    causes = delays(ships)
    return {
        "in_port": span_words(sum(ship.in_port for ship in ships)),
        "waiting": _span(sum(causes.values())),
        "causes": " ".join(
            f"<span>{escape(cause_words(cause))} <b>{span_words(minutes)}</b></span>"
            for cause, minutes in causes.items()
        ),
    }


def _laytime(story: Story, total: ShipTotal) -> Cells:
    if (laytime := total.laytime) is None:
        return {}
    return {
        "ship": _ship_name(story, total),
        "begins": _moment(story, laytime.begins),
        "due": _moment(story, laytime.due),
        "loaded": _moment(story, total.call.loaded),
        "allowed": span_words(laytime.allowed),
        "used": span_words(laytime.used),
        "over": f'<span class="bad">{span_words(total.late)}</span>' if total.late else "",
        "saved": span_words(-laytime.late) if laytime.late < 0 else "",
        "demurrage": _money(story, laytime.demurrage),
        "despatch": _money(story, laytime.despatch),
    }


def _all_laytime(story: Story) -> Cells:
    return {
        "ship": escape(say("report.all_ships")),
        "demurrage": _money(story, story.plan.demurrage),
        "despatch": _money(story, sum(total.despatch for total in story.ships)),
    }


def _reclaimer(total: ReclaimerTotal) -> Cells:
    minutes = {use: getattr(total, use) for use in _USES}
    minutes["working"] -= total.paused
    whole = sum(minutes.values())
    return {
        "reclaimer": escape(total.reclaimer.id),
        "tasks": number_words(total.tasks),
        "reclaimed": number_words(total.tonnes, 0),
        "stacked": number_words(total.stacked, 0) if total.stacked else "",
        **{use: _span(minutes[use]) if minutes[use] or use != "paused" else "" for use in _USES},
        "share": say("summary.whole_share", share=total.working / whole if whole else 0),
        "uses": markup.shares({f"use-{use}": minutes[use] for use in _USES}),
    }


def _resource(total: ResourceTotal) -> Cells:
    return {
        "resource": escape(total.id),
        "kind": escape(say(f"summary.kind_{total.kind}")),
        "tasks": number_words(len(total.tasks)),
        "tonnes": number_words(sum(task.tonnes or 0 for task in total.tasks), 0),
        "in_use": _span(total.in_use),
        "share": say("summary.whole_share", share=total.share),
        "uses": markup.shares({"use-working": total.share, "use-idle": 1 - total.share}),
    }


def _task_ties(entry: Entry) -> str:
    """What ties a task's row to its bars, whose details the page's script reads from it."""
    return f' id="task-{entry.number}"' + attributes({"ship": entry.task.ship})


def _task(story: Story, entry: Entry, moved: Mapping[tuple[str, str], str]) -> Cells:
    task, pile = entry.task, entry.pile
    stacking = "" if task.delivery is None else say("report.stacking", delivery=task.delivery)
    paused = say("report.of_it_paused", span=span_words(entry.paused)) if entry.paused else ""
    remarks = lines(_remarks(entry, moved.get(task.key)))
    remarks += lines(map(remark_words, entry.remarks), "doubtful")
    return {
        "pile": chip(entry.subject.colour) + escape(task.pile) + small(stacking),
        "ship": escape(task.ship or "") + small(task.berth or ""),
        "reclaimer": escape(task.reclaimer),
        "route": _route(entry),
        "place": "" if pile is None else escape(_place(pile)),
        "tonnes": "" if task.tonnes is None else number_words(task.tonnes, 0),
        "travel": _span(task.travel),
        "start": _moment(story, task.start),
        "end": _moment(story, task.end),
        "duration": span_words(task.end - task.start) + small(paused, "below"),
        "why": lines(wait_lines(task, "report.wait")),
        "remarks": remarks + lines(map(rule_words, entry.violations), "bad"),
    }


def _route(entry: Entry) -> str:
    """A loader's route is named after it, and needs no list."""
    if (route := entry.task.route) is None:
        return ""
    return escape(route) + small(", ".join(id for id in entry.holds if id != route), "below")


def _place(pile: Pile) -> str:
    start, end = number_words(pile.from_m), number_words(pile.to_m)
    return say("report.place", yard=pile.yard, start=start, end=end)


def _remarks(entry: Entry, old_reclaimer: str | None) -> Iterator[str]:
    if entry.state is not None:
        is_coming = entry.state == "planned" and entry.task.under_way
        yield say("report.on_its_way") if is_coming else say(f"report.state_{entry.state}")
    if old_reclaimer is not None and entry.state in (None, "planned"):
        yield say("report.was_on", reclaimer=old_reclaimer)


def _moment(story: Story, minute: int) -> str:
    on_axis = story.axis_time(minute)
    return story.time(minute) + small(on_axis and f"({on_axis})", "below")


def _span(minutes: int) -> str:
    return span_words(minutes) if minutes else f'<span class="nil">{span_words(0)}</span>'


def _money(story: Story, amount: float) -> str:
    return escape(money_words(amount, story.plan)) if amount else ""
