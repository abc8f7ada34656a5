"""What the console and the page say of a risk, in the reader's language."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from portsched.language import first_few, say
from portsched.model.risk import Risk, ShipRisk
from portsched.writers.summary import figure_names, money_words, number_words, span_words

_MOST_NAMED = 5
_WORTH_NAMING = 0.05
"""The chance from which a ship is named in the answer."""


class Table(NamedTuple):
    """Cells by the key of their column. The first column names the row."""

    name: str
    title: str
    rows: list[dict[str, str]]


def title(risk: Risk) -> str:
    return say("risk.title", name=risk.plan.instance.terminal.name or say("summary.untitled"))


def column_words(key: str) -> str:
    return say(f"risk.column_{key}")


def chance_words(share: float) -> str:
    """What is not certain never looks like it."""
    if 0 < share < 0.01 or 0.99 < share < 1:
        return say("risk.rare" if share < 0.01 else "risk.almost_sure")
    return say("summary.whole_share", share=share)


def basis(risk: Risk) -> Iterator[str]:
    """What was run, and what of it is assumed."""
    drawn = risk.uncertainty
    yield say("risk.runs", count=risk.runs, seed=risk.seed)
    general = {
        "eta_sd_min": say("risk.eta_sd", minutes=number_words(drawn.eta_sd_min)),
        "rate_cv": say("risk.rate_cv", percent=number_words(100 * drawn.rate_cv)),
    }
    for name, words in general.items():
        yield say("risk.assumed", words=words) if name in drawn.assumed else words
    if drawn.own_eta_sd:
        yield say("risk.own_eta_sd", count=len(drawn.own_eta_sd))
    if drawn.own_rate_cv:
        yield say("risk.own_rate_cv", count=len(drawn.own_rate_cv))
    failing = len(drawn.failing)
    yield say("risk.failing", count=failing) if failing else say("risk.none_failing")


def is_planned_late(risk: Risk, ship: ShipRisk) -> bool:
    due = risk.plan.instance.due(ship.ship)
    return due is not None and ship.loaded.planned > due


def answer(risk: Risk) -> Iterator[str]:
    """The few sentences that a manager reads."""
    in_port = risk.figures["ship_time"]
    excess = in_port.mean / in_port.planned - 1 if in_port.planned > 0 else 0
    if abs(excess) <= 0.005:
        yield say("risk.same_in_port")
    else:
        share = say("summary.whole_share", share=abs(excess))
        yield say("risk.more_in_port" if excess > 0 else "risk.less_in_port", share=share)
    if (loss := risk.figures["cost"].mean - risk.figures["cost"].planned) >= 1:
        yield say("risk.more_cost", money=money_words(loss, risk.plan, whole=True))
    late = {ship.ship for ship in risk.ships if is_planned_late(risk, ship)}
    chances = {
        "risk.may_be_late": [(s.ship, s.late) for s in risk.ships if s.ship not in late],
        "risk.stay_late": [(s.ship, s.late) for s in risk.ships if s.ship in late],
        "risk.may_miss_tide": [(s.ship, s.missed_tide or 0) for s in risk.ships],
    }
    for code, ships in chances.items():
        if named := _likeliest(ships):
            yield say(code, ships=first_few(named, _MOST_NAMED))
    if worst := risk.machines[:3]:
        named = [
            say("risk.holdup", name=m.reclaimer, ships=number_words(m.ships, 2)) for m in worst
        ]
        yield say("risk.holding_up", machines=named)
    yield say("risk.replanning")


def _likeliest(chances: Iterable[tuple[str, float]]) -> list[str]:
    return [
        say("risk.chance", name=name, share=chance_words(share))
        for name, share in sorted(chances, key=lambda pair: -pair[1])
        if share >= _WORTH_NAMING
    ]


def figure_table(risk: Risk) -> Table:
    """Travel is the same in every run, and a figure that is always 0 says nothing."""
    columns = {"planned": "planned", "mean": "mean", "low": "p10", "median": "p50", "high": "p90"}
    rows = [
        {"figure": name}
        | {key: number_words(getattr(spread, field), 0) for key, field in columns.items()}
        for name in figure_names(risk.plan)
        if name != "travel" and (spread := risk.figures.get(name))
        if spread.planned or spread.mean
    ]
    return Table("figures", say("risk.table_figures"), rows)


def ship_table(risk: Risk, time: Callable[[int], str], most: int | None = None) -> Table:
    """In order of planned sailing."""
    ships: Sequence[ShipRisk] = risk.ships
    heading = say("risk.table_ships")
    if most is not None and len(ships) > most:
        heading = say("risk.cut_ships", shown=most, count=len(ships))
        ships = sorted(ships, key=_danger, reverse=True)[:most]
    rows = []
    for ship in sorted(ships, key=lambda ship: ship.sails.planned):
        times = {key: time(getattr(ship.sails, key)) for key in ("planned", "p10", "p50", "p90")}
        has_due = risk.plan.instance.due(ship.ship) is not None
        late = chance_words(ship.late) if has_due else ""
        tide = "" if ship.missed_tide is None else chance_words(ship.missed_tide)
        rows.append({"ship": ship.ship, **times, "late": late, "missed_tide": tide})
    return Table("ships", heading, rows)


def _danger(ship: ShipRisk) -> tuple[float, float]:
    return ship.late + (ship.missed_tide or 0), ship.sails.p90 - ship.sails.planned


def machine_table(risk: Risk) -> Table:
    rows = [
        {
            "reclaimer": machine.reclaimer,
            "share": chance_words(machine.share),
            "ships": number_words(machine.ships, 2),
            "wait": span_words(machine.minutes),
        }
        for machine in risk.machines
    ]
    return Table("machines", say("risk.table_machines"), rows)
