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

_SIDES = {"gain": -1, "lose": 1}
_NAMED, _LISTED = 1, 40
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
    """What the bars go by."""
    first = comparison.base.objective[0]
    return first if first in MONEY else "ship_time"


def _extreme(comparison: Comparison, measure: str, sign: int) -> Case:
    """The case that loses (1) or gains (-1) most. It is the base if none does."""
    return max(
        comparison.cases, key=lambda c: sign * (words.difference(comparison, c, measure) or 0)
    )


def _card(comparison: Comparison, name: str, case: Case, *, alarm: bool) -> Figure:
    if case is comparison.cases[0]:
        return Figure(name, say("compare.none"))
    time, money = (words.difference(comparison, case, n) or 0 for n in ("ship_time", "cost"))
    notes = []
    if time:
        code = "compare.time_more" if time > 0 else "compare.time_less"
        notes.append(say(code, span=words.value_words("ship_time", abs(time))))
    if money:
        code = "compare.money_more" if money > 0 else "compare.money_less"
        notes.append(say(code, amount=money_words(abs(money), comparison.base, whole=True)))
    return Figure(name, translate(case.name), notes, alarm)


def _cards(comparison: Comparison) -> Iterator[Figure]:
    """Time and money have a card each where they point to different cases."""
    for sign, side in (-1, "gain"), (1, "loss"):
        time, money = (_extreme(comparison, name, sign) for name in ("ship_time", "cost"))
        named = {say(f"compare.largest_{side}"): time}
        if money is not time and money is not comparison.cases[0]:
            named = {
                say(f"compare.most_time_{side}"): time,
                say(f"compare.most_money_{side}"): money,
            }
        for name, case in named.items():
            yield _card(comparison, name, case, alarm=sign > 0)
    if failed := sum(case.error is not None for case in comparison.cases):
        yield Figure(say("compare.not_run"), say("compare.cases", count=failed), alarm=True)


def _table(comparison: Comparison) -> Section:
    cases, names = words.shown_cases(comparison), words.figure_names(comparison)
    stakes = [words.difference(comparison, case, _measure(comparison)) or 0 for case in cases]
    columns = {"case": Column(escape(say("compare.column_case")), "")}
    columns["bar"] = Column(escape(say("compare.column_bar")), "")
    columns |= {f"={n}": Column(escape(words.figure_title(comparison, n))) for n in names}
    columns |= {key: Column(escape(say(f"compare.column_{key}")), "why") for key in _SIDES}
    rows = []
    for case, stake in zip(cases, stakes, strict=True):
        cells: Cells = {"case": escape(translate(case.name))}
        cells["bar"] = _bar(stake, min(stakes), max(stakes))
        for name in names:
            change = words.difference(comparison, case, name)
            style = "" if case is cases[0] else "nil" if not change else "bad" if change > 0 else ""
            cells[f"={name}"] = _styled(words.cell(comparison, case, name), style)
        for key, sign in _SIDES.items():
            cells[key] = markup.lines(filter(None, [words.ship_words(case, sign, _NAMED)]))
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
    rows = [
        {"case": escape(translate(case.name))}
        | {
            key: escape(words.ship_words(case, sign, _LISTED, times=True))
            for key, sign in _SIDES.items()
        }
        for case in cases
        if case.ships
    ]
    if rows:
        columns = first | {key: Column(escape(say(f"compare.column_{key}")), "") for key in _SIDES}
        yield markup.table("by-ship", say("compare.by_ship"), columns, [("", row) for row in rows])
