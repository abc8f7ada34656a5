"""The one table of a comparison: the base's figures, and how each case differs from them."""

from __future__ import annotations

from portsched.language import first_few, say, translate
from portsched.model.comparison import Case, Comparison
from portsched.model.values import OBJECTIVES
from portsched.writers.console.text import harmless, heading, table
from portsched.writers.summary import MONEY, number_words, span_words

_TIMES = ("ship_time", "makespan", "train_time", "travel", "balanced")


def figure_names(comparison: Comparison) -> list[str]:
    """Time and money, and whatever else is minimised."""
    has_money = any(c.figures and (c.figures.cost or c.figures.demurrage) for c in comparison.cases)
    names = ["ship_time", *(["cost"] if has_money else []), "makespan"]
    return list(dict.fromkeys([*names, *comparison.base.objective]))


def figure_title(comparison: Comparison, name: str) -> str:
    title = say(f"compare.figure_{name}") if name in OBJECTIVES else name
    currency = comparison.base.instance.terminal.currency
    if name in MONEY and currency:
        return say("summary.with_currency", words=title, currency=currency)
    return title


def difference(comparison: Comparison, case: Case, name: str) -> float | None:
    value = case.figures.get(name) if case.figures else None
    return None if value is None else round(value - comparison.base.figures[name], 6)


def value_words(name: str, value: float) -> str:
    if name in _TIMES and 0 < value < 1:
        return say("summary.span_minutes", minutes=number_words(value))
    if name in _TIMES:
        return span_words(value)
    return number_words(value, 0 if name in MONEY and abs(value) >= 100 else 2)


def difference_words(name: str, value: float | None) -> str:
    if not value:
        return "" if value is None else say("compare.same")
    return say("compare.more" if value > 0 else "compare.less", value=value_words(name, abs(value)))


def cell(comparison: Comparison, case: Case, name: str) -> str:
    if case is comparison.cases[0]:
        return value_words(name, comparison.base.figures[name])
    return difference_words(name, difference(comparison, case, name))


def ship_words(case: Case, sign: int, most: int, *, times: bool = False) -> str:
    """The ships that lose (1) or gain (-1), the most affected first."""
    ships = sorted(case.ships.items(), key=lambda pair: -abs(pair[1]))
    words = [
        say("compare.ship", ship=id, difference=difference_words("ship_time", minutes))
        if times
        else id
        for id, minutes in ships
        if minutes * sign > 0
    ]
    return say("compare.listed", names=first_few(words, most)) if words else ""


def shown_cases(comparison: Comparison) -> list[Case]:
    """Those with no rate to raise are named in a note."""
    return [case for case in comparison.cases if case.change != "no_rate"]


def notes(comparison: Comparison) -> list[str]:
    objective = [figure_title(comparison, name) for name in comparison.base.objective]
    lines = [say("compare.minimised", objective=objective)]
    if "balanced" in comparison.base.objective:
        lines.append(say("compare.balanced"))
    if "cost" in figure_names(comparison):
        lines.append(say("compare.net_cost"))
    if any(case.change for case in comparison.cases):
        lines.append(say("compare.busiest_day"))
    if idle := [case.resource or "" for case in comparison.cases if case.change == "no_rate"]:
        lines.append(say("compare.no_rates", names=first_few(idle, 20), count=len(idle)))
    return lines


def compared(comparison: Comparison) -> list[str]:
    """The lines for the console."""
    cases, names = shown_cases(comparison), figure_names(comparison)
    columns = {"case": [translate(case.name) for case in cases]}
    for name in names:
        columns[f"={name}"] = [cell(comparison, case, name) for case in cases]
    columns["=ship_time"] = [text or say("compare.failed") for text in columns["=ship_time"]]
    columns["gain"] = [ship_words(case, -1, 1) for case in cases]
    columns["lose"] = [ship_words(case, 1, 1) for case in cases]

    def title(key: str) -> str:
        return figure_title(comparison, key[1:]) if key[0] == "=" else say(f"compare.column_{key}")

    head, *rows = table(columns, text=("case", "gain", "lose"), title=title)
    remarks = [say("compare.in_case", name=c.name, text=c.remark) for c in cases if c.remark]
    return [heading(head), *rows, "", *map(harmless, [*remarks, *notes(comparison)])]
