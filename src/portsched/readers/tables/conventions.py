"""Settles the decimal mark and the order of day and month from all of a file's cells."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from portsched._dataclass import dataclass
from portsched.formats import dates, names, numbers
from portsched.formats.schema import MEASURES
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.errors import Problem
from portsched.model.values import shown
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.table import Field, Found

_ORDERS = ("dmy", "mdy", "ymd")
_USUAL_MARK = {",": ".", ";": ","}
"""The decimal mark of the Excel that writes each CSV separator."""


@dataclass(frozen=True)
class Conventions:
    """Each is None where no cell needs it, or where a fault says that it cannot be settled."""

    decimal: str | None
    date_order: str | None


class _Cell(NamedTuple):
    found: Found
    field: Field
    entry: int
    text: str
    readings: dict[str, Any]

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def at(self, message: str) -> Problem:
        return self.found.at(message, self.entry, self.field.column.name)

    @property
    def cited(self) -> Message:
        sheet, row = self.found.sheet.name, self.at("").row
        return Message("cells.witness", text=shown(self.text), sheet=sheet, row=row)


def mark_name(mark: str) -> Message:
    return Message("cells.point" if mark == "." else "cells.comma")


def order_name(order: str) -> Message:
    return Message(f"cells.order_name_{order}")


def settle(
    tables: Sequence[Found],
    settings: Settings,
    findings: Findings,
    near: tuple[datetime, datetime] | None = None,
) -> Conventions:
    """The settings, or else what the cells show. `near` is a span in which the dates should lie."""
    decimal = settings.decimal or _decimal(
        list(_cells(tables, (*MEASURES, "time"), numbers)), findings
    )
    dated = [
        cell for cell in _cells(tables, ("time",), dates) if dates.ANY_ORDER not in cell.readings
    ]
    order = settings.date_order or _date_order(dated, tables, findings, near)
    if order is not None:
        _look_for_swapped_cells(dated, findings)
    return Conventions(decimal, order)


def _cells(tables: Sequence[Found], kinds: Sequence[str], parser: Any) -> Iterator[_Cell]:
    """The first cell with each text, in the columns of these kinds, that a parser can read."""
    for found in tables:
        for field in found.fields.values():
            if field.column.kind in kinds and not _is_plain(field.cells):
                seen = {cell for cell in field.cells if type(cell) is str and cell.isdecimal()}
                for entry, cell in enumerate(field.cells):
                    text = cell.day if type(cell) is dates.TimeOfDay else cell
                    if isinstance(text, str) and text not in seen:
                        seen.add(text)
                        if readings := parser.readings(text):
                            yield _Cell(found, field, entry, text, readings)


def _is_plain(cells: list[Any]) -> bool:
    """Whether a column has only numbers, or only digits, and so shows no convention."""
    types = set(map(type, cells)) - {type(None)}
    return types <= {int, float} or (types == {str} and "".join(filter(None, cells)).isdecimal())


def _decimal(cells: list[_Cell], findings: Findings) -> str | None:
    witnesses: dict[str, list[_Cell]] = {}
    for cell in cells:
        if len(cell.readings) == 1:
            witnesses.setdefault(next(iter(cell.readings)), []).append(cell)
    unclear = [cell for cell in cells if cell.is_ambiguous]
    if not unclear:
        if "," in witnesses and "." not in witnesses:
            findings.routine(witnesses[","][0].at(Message("cells.mark", mark=mark_name(","))))
        return next(iter(witnesses)) if len(witnesses) == 1 else None
    if len(witnesses) == 1:
        ((mark, shown_by),) = witnesses.items()
        tables = {id(cell.found) for cell in shown_by}
        doubted = [c for c in unclear if id(c.found) not in tables and _contradicts(c, mark)]
        if not doubted:
            return _chosen_mark(mark, shown_by[0].cited, unclear, findings)
        unclear = doubted
    elif not witnesses and (usual := _mark_by_custom(unclear)):
        return _chosen_mark(usual, None, unclear, findings)
    first = unclear[0]
    evidence: dict[str, str] = {}
    for prefix, (mark, seen) in zip(("", "other_"), witnesses.items(), strict=False):
        evidence |= {f"{prefix}witness": seen[0].cited, f"{prefix}mark": mark_name(mark)}
    code = ("cells.mark_unclear", "cells.mark_doubted", "cells.marks_mixed")[len(witnesses)]
    point, comma = first.readings["."], first.readings[","]
    message = Message(code, text=shown(first.text), point=point, comma=comma, **evidence)
    findings.error(first.at(message))
    return None


def _contradicts(cell: _Cell, mark: str) -> bool:
    """Whether a mark makes a fraction of what the cell's own file would write for thousands."""
    return mark in cell.text and _USUAL_MARK.get(cell.found.sheet.separator or "", mark) != mark


def _mark_by_custom(unclear: list[_Cell]) -> str | None:
    """The mark, if all are thousands as an English or a Brazilian Excel saves them as CSV."""
    marks = set()
    for cell in unclear:
        is_portuguese = names.is_portuguese(cell.field.heading, cell.field.column)
        mark = "," if is_portuguese else "."
        is_usual = _USUAL_MARK.get(cell.found.sheet.separator or "") == mark
        is_bulk = cell.field.column.kind in ("mass", "rate", "daily", "money", "time")
        marks.add(
            mark
            if is_usual and is_bulk and cell.field.factor == 1 and mark not in cell.text
            else None
        )
    return marks.pop() if len(marks) == 1 else None


def _chosen_mark(mark: str, witness: str | None, unclear: list[_Cell], findings: Findings) -> str:
    small = [
        c
        for c in unclear
        if mark in c.text and c.field.column.kind in ("mass", "rate") and c.field.factor == 1
    ]
    cell = (small or unclear)[0]
    code = "cells.mark_as_shown" if witness else "cells.mark_by_custom"
    text, number = shown(cell.text), cell.readings[mark]
    message = Message(code, mark=mark_name(mark), witness=witness, text=text, number=number)
    (findings.warn if small else findings.note)(cell.at(message))
    return mark


def _date_order(
    cells: list[_Cell],
    tables: Sequence[Found],
    findings: Findings,
    near: tuple[datetime, datetime] | None,
) -> str | None:
    if not cells:
        return None
    orders, witness = _possible_orders(cells), cells[0]
    if not orders:
        _report_conflict(cells, findings)
        return None
    unclear = [cell for cell in cells if len({cell.readings[order] for order in orders}) > 1]
    if not unclear:
        witness = next(
            (cell for cell in cells if not {"dmy", "mdy"} <= cell.readings.keys()), witness
        )
        message = Message("cells.order", order=order_name(orders[0]), text=shown(witness.text))
        findings.routine(witness.at(message))
        return orders[0]
    first, text = unclear[0], shown(unclear[0].text)
    fitting = [order for order in orders if _is_named(order, cells)] or [
        order for order in orders if near and all(_within(c.readings[order], near) for c in cells)
    ]
    if len(fitting) == 1 or (near is None and _one_day_only(cells, tables, orders[0])):
        order = (fitting or orders)[0]
        day = _day(first.readings[order])
        message = Message("cells.order_assumed", text=text, order=order_name(order), day=day)
        (findings.note if fitting else findings.warn)(first.at(message))
        return order
    days = list(dict.fromkeys(_day(first.readings[order]) for order in orders))
    findings.error(first.at(Message("cells.order_unclear", text=text, days=days)))
    return None


def _possible_orders(cells: list[_Cell]) -> list[str]:
    """The orders that fit every cell. A two-digit year comes first only between dashes."""
    orders = [order for order in _ORDERS if all(order in cell.readings for cell in cells)]
    dashed = all(re.search(r"\d\d-\d\d-\d", cell.text) for cell in cells)
    return [order for order in orders if order != "ymd" or dashed]


def _report_conflict(cells: list[_Cell], findings: Findings) -> None:
    one, other = (next((c for c in cells if o not in c.readings), cells[0]) for o in ("dmy", "mdy"))
    findings.error(one.at(Message("cells.orders_mixed", text=shown(one.text), witness=other.cited)))


def _is_named(order: str, cells: list[_Cell]) -> bool:
    """Whether a heading gives the order, as "Berthing (dd/mm/yyyy)" does."""
    pattern = {"dmy": r"\bdd\Wmm\W[ya]", "mdy": r"\bmm\Wdd\W[ya]", "ymd": r"yy\Wmm\Wdd"}[order]
    return any(re.search(pattern, text.lower()) for text in {cell.field.heading for cell in cells})


def _within(time: datetime, span: tuple[datetime, datetime]) -> bool:
    return span[0] <= time.replace(tzinfo=None) <= span[1]


def _one_day_only(cells: list[_Cell], tables: Sequence[Found], order: str) -> bool:
    """Whether every date is the same day, so that both readings give the same minutes."""
    fields = (f for found in tables for f in found.fields.values() if f.column.kind == "time")
    texts = {cell.text for cell in cells}
    for cell in (c.day if type(c) is dates.TimeOfDay else c for f in fields for c in f.cells):
        if hasattr(cell, "year") or (
            isinstance(cell, str) and cell not in texts and dates.readings(cell)
        ):
            return False
    return len({cell.readings[order].date() for cell in cells}) == 1


def _look_for_swapped_cells(cells: list[_Cell], findings: Findings) -> None:
    """An Excel set to the other order leaves 17/04 as text, but turns 05/04 into 4 May."""
    by_field: dict[int, list[_Cell]] = {}
    for cell in cells:
        by_field.setdefault(id(cell.field), []).append(cell)
    for texts in by_field.values():
        found, field = texts[0].found, texts[0].field
        days = (c.day if type(c) is dates.TimeOfDay else c for c in field.cells)
        converted = {e: c for e, c in enumerate(days) if isinstance(c, datetime)}
        if not converted or any(c.day > 12 or c.tzinfo for c in converted.values()):
            continue
        if any({"dmy", "mdy"} <= cell.readings.keys() for cell in texts):
            continue
        typed = [next(iter(cell.readings.values())).replace(tzinfo=None) for cell in texts]
        swapped = [c.replace(month=c.day, day=c.month) for c in converted.values()]
        if _spread([*typed, *swapped]) < _spread([*typed, *converted.values()]):
            entry, time = next((e, c) for e, c in converted.items() if c.day != c.month)
            message = Message("cells.swapped", day=_day(time), witness=texts[0].cited)
            findings.error(found.at(message, entry, field.column.name))


def _spread(times: list[datetime]) -> timedelta:
    return max(times) - min(times)


def _day(time: datetime) -> str:
    return Message("cells.day", day=time.day, time=time)
