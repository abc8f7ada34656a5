"""A comparison as one page: the answer on the first screen, and every ship further down."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from portsched.language import say, translate
from portsched.model.comparison import Case, Comparison
from portsched.writers.comparison import table as words
from portsched.writers.report import markup
from portsched.writers.report.additions import Figure, Section
from portsched.writers.report.markup import Cells, Column
from portsched.writers.report.page import framed
from portsched.writers.summary import MONEY, money_words

_NAMED, _LISTED = 2, 40
"""How many ships that gain, and that lose, a case shows in the table and further down."""


def page(comparison: Comparison) -> str:
    instance, cases = comparison.base.instance, comparison.cases[1:]
    kind = "bottlenecks" if cases and all(case.change for case in cases) else "what_if"
    title = say(f"compare.title_{kind}")
    if instance.terminal.name:
        title = say("compare.title_at", title=title, terminal=instance.terminal.name)
    scope = [
        say("compare.cases", count=len(words.shown_cases(comparison)) - 1),
        say("summary.ships", count=len(instance.ships)),
        say("summary.reclaimers", count=len(instance.reclaimers)),
    ]
    sections = [_table(comparison), *_ships(comparison)]
    return framed(
        title, scope, [*_cards(comparison)], sections, [" ".join(words.notes(comparison))]
    )


def _measure(comparison: Comparison) -> str:
    """What the cards and the bars go by."""
    first = comparison.base.objective[0]
    return first if first in MONEY else "ship_time"


def _cards(comparison: Comparison) -> Iterator[Figure]:
    base, measure = comparison.base, _measure(comparison)
    has_money = "cost" in words.figure_names(comparison)

    def stake(case: Case) -> float:
        return words.difference(comparison, case, measure) or 0

    for pick, side in (min, "gain"), (max, "loss"):
        case = pick(comparison.cases, key=stake)
        name = say(f"compare.largest_{side}")
        if not stake(case):
            yield Figure(name, say("compare.none"))
            continue
        time, money = (words.difference(comparison, case, n) or 0 for n in ("ship_time", "cost"))
        notes = []
        if time:
            code = "compare.time_more" if time > 0 else "compare.time_less"
            notes.append(say(code, span=words.value_words("ship_time", abs(time))))
        if money:
            code = "compare.money_more" if money > 0 else "compare.money_less"
            notes.append(say(code, amount=money_words(abs(money), base, whole=True)))
        yield Figure(name, translate(case.name), notes, alarm=side == "loss")
    time_in_port = say("compare.in_port", span=words.value_words("ship_time", base.ship_time))
    code = "compare.base_costs" if base.cost >= 0 else "compare.base_earns"
    cost = [say(code, amount=money_words(abs(base.cost), base, whole=True))] if has_money else []
    yield Figure(say("compare.as_planned"), time_in_port, cost)
    if failed := sum(case.error is not None for case in comparison.cases):
        yield Figure(say("compare.not_run"), say("compare.cases", count=failed), alarm=True)


def _table(comparison: Comparison) -> Section:
    cases, names = words.shown_cases(comparison), words.figure_names(comparison)
    stakes = [words.difference(comparison, case, _measure(comparison)) or 0 for case in cases]
    columns = {"case": Column(escape(say("compare.column_case")), "")}
    columns["bar"] = Column(escape(say("compare.column_bar")), "")
    columns |= {f"={n}": Column(escape(words.figure_title(comparison, n))) for n in names}
    columns |= {
        key: Column(escape(say(f"compare.column_{key}")), "why") for key in ("gain", "lose")
    }
    rows = []
    for case, stake in zip(cases, stakes, strict=True):
        cells: Cells = {"case": escape(translate(case.name))}
        cells["bar"] = _bar(stake, min(stakes), max(stakes))
        for name in names:
            change = words.difference(comparison, case, name)
            style = "" if case is cases[0] else "nil" if not change else "bad" if change > 0 else ""
            cells[f"={name}"] = _styled(words.cell(comparison, case, name), style)
        cells["gain"] = escape(words.ship_words(case, -1, _NAMED))
        cells["lose"] = escape(words.ship_words(case, 1, _NAMED))
        if case.error:
            cells["=ship_time"] = _styled(say("compare.failed"), "bad")
        if case.remark:
            cells["case"] += markup.small(say("compare.see_remark"))
        rows.append((' class="total"' if case is cases[0] else "", cells))
    return markup.table("cases", say("compare.table"), columns, rows)


def _styled(text: str, style: str) -> str:
    return f'<span class="{style}">{escape(text)}</span>' if style and text else escape(text)


def _bar(value: float, least: float, most: float) -> str:
    """Gains go left from 0 and losses right, on one scale for all cases."""
    if not value:
        return ""
    span = most - least
    place = f'x="{(min(value, 0) - least) / span:.2%}" width="{abs(value) / span:.2%}" height="10"'
    style = "overdue" if value > 0 else "window-open"
    return f'<svg class="uses" height="10" aria-hidden="true"><rect class="{style}" {place}/></svg>'


def _ships(comparison: Comparison) -> Iterator[Section]:
    cases = words.shown_cases(comparison)
    first = {"case": Column(escape(say("compare.column_case")), "")}
    remarks = [
        ("", {"case": escape(translate(c.name)), "text": "<br>".join(map(escape, lines))})
        for c in cases
        if (lines := translate(c.error or c.remark or "").splitlines())
    ]
    if remarks:
        columns = first | {"text": Column(escape(say("compare.column_remark")), "")}
        yield markup.table("remarks", say("compare.remarks"), columns, remarks)
    sides = {"gain": -1, "lose": 1}
    rows = [
        {"case": escape(translate(case.name))}
        | {
            key: escape(words.ship_words(case, sign, _LISTED, times=True))
            for key, sign in sides.items()
        }
        for case in cases
        if case.ships
    ]
    if rows:
        columns = first | {key: Column(escape(say(f"compare.column_{key}")), "") for key in sides}
        yield markup.table("by-ship", say("compare.by_ship"), columns, [("", row) for row in rows])
