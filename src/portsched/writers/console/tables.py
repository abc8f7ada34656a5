"""The tables of the printed summary."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from portsched.evaluation.totals import ShipTotal, pause_periods
from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.plan import Plan, Task
from portsched.model.values import OBJECTIVES
from portsched.writers.console import stays
from portsched.writers.console.text import harmless, heading, table
from portsched.writers.summary import (
    MONEY,
    cause_words,
    delays,
    figure_names,
    figure_words,
    has_quay,
    number_words,
    objective_words,
    span_words,
    time_words,
)

_MOST_TASKS = 100
_MOST_SHIPS = 200
_SHIPS_OF_A_HUGE_PLAN = 25
_MOST_OF_A_YEAR = 300 * 1440
_IDS = ("ship", "berth", "pile", "ship_or_train", "train", "reclaimer", "route")
_FLUSH_LEFT = (*_IDS, "figure", "meaning")


class Tables:
    """Each method gives the lines of one table, or none where there is nothing to show."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._clock = Clock.of(plan.instance.terminal)
        first = min((ship.berthing for ship in plan.instance.ships), default=0)
        needs_year = plan.makespan - min(first, 0) > _MOST_OF_A_YEAR
        self._time_code = "summary.time" if needs_year else "console.short_time"

    def figures(self) -> list[str]:
        plan, names = self._plan, figure_names(self._plan)
        columns, earlier = (
            {"figure": [*map(objective_words, names)]},
            plan.earlier.figures if plan.earlier else None,
        )
        for key, figures in {"value": plan.figures, "drc": plan.drc, "earlier": earlier}.items():
            values = ((name, figures.get(name) if figures else None) for name in names)
            columns[key] = ["" if v is None else figure_words(name, v) for name, v in values]
        return _table(columns | {"meaning": [self._meaning(name) for name in names]})

    def _meaning(self, figure: str) -> str:
        plan, currency = self._plan, self._plan.instance.terminal.currency
        if figure not in OBJECTIVES:
            return say("site.meaning")
        if figure == "makespan" and self._clock:
            return say("console.last_task_ends", time=time_words(plan.makespan, self._clock))
        meaning = say(f"console.meaning_{figure}", in_port=span_words(plan.ship_time))
        if currency and figure in MONEY:
            return say("summary.with_currency", words=meaning, currency=currency)
        return meaning

    def ships(self, totals: Sequence[ShipTotal]) -> Iterator[list[str]]:
        """The ships' calls, and then the tables that take over some of their columns."""
        shown = _most(totals, lambda total: total.in_port)
        timed = [total for total in totals if total.laytime] if stays.has_terms(self._plan) else []
        minutes = stays.time_in_port(shown, totals)
        columns = {
            "ship": [total.ship.id for total in shown],
            "berth": [total.call.berth or "" for total in shown],
            **self._calls(shown),
        }
        if not minutes:
            columns["in_port"] = [number_words(total.in_port) for total in shown]
            columns["waiting"] = [number_words(total.waiting) for total in shown]
        if not timed:
            columns["late"] = [_unless_zero("late", total.late) for total in shown]
            columns["demurrage"] = [_unless_zero("demurrage", total.demurrage) for total in shown]
        yield _headed("ships", columns, len(shown), len(totals))
        if minutes:
            yield _headed("minutes", minutes, len(shown), len(totals))
        shown = _most(timed, lambda total: total.late)
        currency = self._plan.instance.terminal.currency
        name = "laytime_in" if currency else "laytime"
        yield _headed(name, stays.laytime(shown, timed), len(shown), len(timed), currency=currency)

    def _calls(self, totals: Sequence[ShipTotal]) -> dict[str, list[str]]:
        """Without a quay, a ship moors as it arrives and sails as it is loaded."""
        arrives = [self._time(total.ship.berthing) for total in totals]
        moors, loaded, sails = (
            [self._time(getattr(total.call, name)) for total in totals]
            for name in ("moors", "loaded", "sails")
        )
        if not has_quay(self._plan):
            return {"berthing": arrives, "finish": loaded}
        if loaded == sails:
            return {"arrives": arrives, "moors": moors, "loaded_and_sails": sails}
        return {"arrives": arrives, "moors": moors, "loaded": loaded, "sails": sails}

    def waits(self, totals: Sequence[ShipTotal]) -> Iterator[str]:
        if not (causes := delays(totals)):
            return
        waiting = [total for total in totals if total.waiting > total.pre_load]
        shown = _most(waiting, lambda total: total.waiting)
        columns = {"ship": [*(total.ship.id for total in shown), say("console.all_ships")]}
        for cause, minutes in causes.items():
            cells = (*(total.waits.get(cause) for total in shown), minutes)
            columns[f"wait_{cause}"] = [number_words(n) if n else "-" for n in cells]
        yield from _headed("waits", columns, len(shown), len(waiting))
        main, in_all = next(iter(causes)), sum(causes.values())
        span, share = span_words(in_all), causes[main] / in_all
        yield say("console.main_cause", span=span, cause=cause_words(main), share=share)

    def tasks(self) -> list[str]:
        """The paper's table. A task's release is its ship's berthing, or its train's arrival.

        It and the travel give way to routes, pauses and the tonnes of spells.
        """
        tasks = self._plan.tasks
        if len(tasks) > _MOST_TASKS:
            return [say("console.too_many_tasks", count=len(tasks))]
        paused = [sum(end - start for start, end in each) for each in pause_periods(self._plan)]
        is_split = len({task.key for task in tasks}) < len(tasks)
        is_wide = is_split or any(paused) or any(task.route for task in tasks)
        owner = "ship_or_train" if any(task.delivery for task in tasks) else "ship"
        columns = {
            "pile": [task.pile for task in tasks],
            owner: [task.delivery or task.ship or "" for task in tasks],
            "reclaimer": [task.reclaimer for task in tasks],
            "route": [task.route or "" for task in tasks],
            "tonnes": [number_words(task.tonnes or 0, 0) for task in tasks] if is_split else [],
            "travel": [] if is_wide else [number_words(task.travel) for task in tasks],
            "release": [] if is_wide else [self._time(self._release(task)) for task in tasks],
            "start": [self._time(task.start) for task in tasks],
            "duration": [number_words(task.end - task.start) for task in tasks],
            "paused": [_unless_zero("paused", minutes) for minutes in paused],
            "end": [self._time(task.end) for task in tasks],
        }
        return _headed("tasks", columns, len(tasks), len(tasks))

    def changes(self) -> Iterator[list[str]]:
        """The shift handover, as several tables and their sum."""
        if self._plan.earlier is None:
            return
        from portsched.writers.handover import column_words, handover

        sections, verdict = handover(self._plan, self._time)
        for section in sections:
            title, rows = section.title, section.rows[:_MOST_TASKS]
            if len(rows) < len(section.rows):
                title = say("handover.cut", title=title, shown=len(rows), count=len(section.rows))
            columns = {key: [row[key] for row in rows] for key in rows[0]}
            yield [heading(title), *table(columns, title=column_words)]
        yield list(map(harmless, verdict))

    def _time(self, minute: int | None) -> str:
        return "-" if minute is None else time_words(minute, self._clock, self._time_code)

    def _release(self, task: Task) -> int | None:
        instance = self._plan.instance
        if task.delivery is not None:
            return instance.delivery(task.delivery).arrival
        return None if task.ship is None else instance.ship(task.ship).berthing


def _table(columns: Mapping[str, Sequence[str]]) -> list[str]:
    return table(columns, text=_FLUSH_LEFT, title=lambda key: say(f"console.column_{key}"))


def _headed(
    name: str, columns: Mapping[str, Sequence[str]], shown: int, count: int, **values: object
) -> list[str]:
    """A table of `shown` rows out of `count`, under a heading that says if some are left out."""
    code = f"console.table_{name}" if shown == count else f"console.cut_{name}"
    return (
        [heading(say(code, shown=shown, count=count, **values)), *_table(columns)] if count else []
    )


def _most(totals: Sequence[ShipTotal], measure: Callable[[ShipTotal], int]) -> Sequence[ShipTotal]:
    """All the ships or, of very many, those that measure most."""
    if len(totals) <= _MOST_SHIPS:
        return totals
    return sorted(totals, key=measure, reverse=True)[:_SHIPS_OF_A_HUGE_PLAN]


def _unless_zero(figure: str, value: float) -> str:
    return figure_words(figure, value) if value else ""
