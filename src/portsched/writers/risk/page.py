"""The plan's report with its risk on top: cards, a few sentences, and ranges on the ship chart."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from html import escape

from markupsafe import Markup

from portsched.language import say
from portsched.model.clock import Clock
from portsched.model.risk import Risk, ShipRisk, Spread
from portsched.writers.report import markup
from portsched.writers.report.additions import Additions, Figure, Section
from portsched.writers.report.page import report
from portsched.writers.report.scale import DAY
from portsched.writers.report.shapes import Range
from portsched.writers.report.story import hour_words
from portsched.writers.risk import words
from portsched.writers.summary import (
    moment_words,
    money_words,
    number_words,
    span_words,
)


def risk_page(risk: Risk) -> str:
    """One page that needs no network."""
    return report(risk.plan, risk_additions(risk))


def risk_additions(risk: Risk) -> Additions:
    """What `report` and `fragments` take to show a risk with its plan."""
    clock = Clock.of(risk.plan.instance.terminal)

    def moment(minute: float) -> str:
        """As the chart's axis has it."""
        day = round(minute) // DAY
        if clock or day < 0:
            return moment_words(round(minute), clock, "report.time")
        return say("report.day_and_hour", day=day + 1, hour=hour_words(round(minute)))

    tables = words.ship_table(risk, moment), words.machine_table(risk), words.figure_table(risk)
    return Additions(
        figures=list(_cards(risk, moment)),
        notes=list(words.basis(risk)),
        lead=[Section(say("risk.answer"), Markup(markup.lines(words.answer(risk))))],
        sections=[_section(table) for table in tables if table.rows],
        ranges={ship.ship: _range(ship, moment) for ship in risk.ships if _varies(ship.sails)},
        range_key=say("risk.range_key"),
    )


def _varies(spread: Spread) -> bool:
    return not spread.p10 == spread.planned == spread.p90


def _range(ship: ShipRisk, moment: Callable[[float], str]) -> Range:
    low, middle, high = ship.sails.p10, ship.sails.p50, ship.sails.p90
    times = {"low": moment(low), "middle": moment(middle), "high": moment(high)}
    return Range(low, middle, high, say("risk.range", ship=ship.ship, **times))


def _cards(risk: Risk, moment: Callable[[float], str]) -> Iterator[Figure]:
    instance, figures = risk.plan.instance, risk.figures
    yield _card(say("risk.in_port"), figures["ship_time"], span_words)
    timed = [ship for ship in instance.ships if instance.due(ship.id) is not None]
    earns = any(ship.despatch_per_day for ship in timed)
    if earns or any(ship.demurrage_per_day for ship in timed):
        yield _money(risk, earns)
    if timed:
        planned = sum(words.is_planned_late(risk, ship) for ship in risk.ships)
        late, note = sum(ship.late for ship in risk.ships), say("risk.planned", value=planned)
        yield Figure(
            say("risk.late_ships"), _some_of(late, len(timed)), [note], late >= planned + 0.5
        )
    if tidal := [ship.missed_tide for ship in risk.ships if ship.missed_tide is not None]:
        value = _some_of(sum(tidal), len(tidal))
        yield Figure(say("risk.missed_tides"), value, [say("risk.later_tide")], sum(tidal) >= 0.5)
    yield _card(say("risk.last_end"), figures["makespan"], moment, "risk.at_latest")


def _money(risk: Risk, earns: bool) -> Figure:
    """A cost below 0 reads better as what is earned."""
    cost, money = risk.figures["cost"], partial(money_words, plan=risk.plan, whole=True)
    if cost.mean < 0:
        return _card(say("risk.earned"), cost, lambda value: money(-value), "risk.at_least")
    return _card(say("risk.cost_net" if earns else "risk.cost"), cost, money)


def _card(
    name: str, spread: Spread, shown: Callable[[float], str], high: str = "risk.at_most"
) -> Figure:
    notes = [say("risk.planned", value=shown(spread.planned)), say(high, value=shown(spread.p90))]
    return Figure(name, shown(spread.mean), notes)


def _some_of(some: float, count: int) -> str:
    return say("risk.some_of", some=number_words(some, 1), count=count)


def _section(table: words.Table) -> Section:
    columns = {key: markup.Column(escape(words.column_words(key))) for key in table.rows[0]}
    rows = [
        (markup.attributes({"ship": row.get("ship")}), {key: escape(row[key]) for key in row})
        for row in table.rows
    ]
    return markup.table(f"risk-{table.name}", table.title, columns, rows)
