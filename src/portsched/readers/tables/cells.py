"""Turns the raw cells of a table into values of each column's kind."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from functools import cache
from typing import Any

from portsched.formats import dates, headings, names, numbers, units
from portsched.formats.schema import MEASURES
from portsched.formats.text import NOTHING, as_id, clean, split_steps, visible
from portsched.language import Message
from portsched.model.validation.links import UNREAD
from portsched.model.values import YEARS, Refused, shown
from portsched.readers.sources.sheet import Findings, Unreadable
from portsched.readers.tables.conventions import Conventions, mark_name, order_name
from portsched.readers.tables.rows import Stacked
from portsched.readers.tables.table import Field, Found

Values = dict[str, list[Any]]
"""For each of our columns, a value per row: None where empty, UNREAD where there is a fault."""

_CUT_OFF = Fraction(1, 30)
"""Within two seconds, 4.167 h is 250 minutes with its digits cut off."""
_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1", "sim", "s", "verdadeiro", "x"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0", "nao", "falso"), False),
}
_TICKS = ("✓", "✔", "☑")
_WORDS = {"cima": "up", "paracima": "up", "baixo": "down", "parabaixo": "down"}
_HIGH = "h, hh, hi, hw, high, high water, high tide, p, pm, preamar, alta, mare alta, cheia"
_LOW = "l, ll, lo, lw, low, low water, low tide, b, bm, baixa mar, baixa, mare baixa"
_TIDES = dict.fromkeys(names.folded(_HIGH), "high") | dict.fromkeys(names.folded(_LOW), "low")
_SLASHED = ("yards", "loaders", "berths", "reclaimers", "uses")
"""The lists in which `A/B` is two names."""


def read_cells(
    found: Found,
    conventions: Conventions,
    findings: Findings,
    is_known: Callable[[str], bool] = lambda id: False,
) -> Values:
    """Every column of the table. A time is minutes or a datetime; lists keep known ids whole."""
    values = {}
    stand_ins = [field.column for field in found.fields.values() if field.column is names.DURATION]
    for column in (*found.table.columns, *stand_ins):
        if (field := found.fields.get(column.name)) is None:
            values[column.name] = [UNREAD if column.required else None] * len(found.rows)
        else:
            reader = _CellReader(field, conventions, is_known)
            values[column.name] = _read_field(found, reader, findings)
            if column.kind == "time":
                _restore_dates(found, column.name, values[column.name], findings)
    if "end" in found.fields:
        _note_overnight(found, values, findings)
    return values


def _note_overnight(found: Found, values: Values, findings: Findings) -> None:
    for entry, cell in enumerate(found.fields["end"].cells):
        start, end = values["start"][entry], values["end"][entry]
        if getattr(cell, "follows", False) and UNREAD not in (start, end) and end.day != start.day:
            findings.note(found.at(Message("cells.overnight", time=end), entry, "end"), "overnight")


def serials_in(found: Found, name: str, times: list[Any]) -> list[float]:
    """A time column's numbers, if each could be a spreadsheet's own number for a date."""
    field = found.fields[name]
    in_minutes = "min" in field.heading.lower() and not _is_date(found, name)
    if found.sheet.form == "document" or field.factor != 1 or in_minutes:
        return []
    figures = [value for value in times if isinstance(value, int | float)]
    return (
        figures if all(dates.SERIALS[0] <= number < dates.SERIALS[1] for number in figures) else []
    )


def _is_date(found: Found, name: str) -> bool:
    """The clock time of minute 0, in an instance or in a plan, cannot be minutes."""
    return (found.table.is_terminal and name == "start") or name == "minute_0"


def _restore_dates(found: Found, name: str, times: list[Any], findings: Findings) -> None:
    """Numbers such as 43938.22 are dates that have lost their format: minutes are whole."""
    serials = serials_in(found, name, times)
    if serials and (_is_date(found, name) or any(number % 1 for number in serials)):
        entry = times.index(serials[0])
        times[:] = [_to_the_minute(t) if isinstance(t, int | float) else t for t in times]
        message = Message("cells.serial", number=serials[0], time=times[entry])
        findings.note(found.at(message, entry, name))


def _to_the_minute(serial: float) -> datetime:
    return dates.from_serial(round(serial * 1440) / 1440)


def _read_field(found: Found, reader: _CellReader, findings: Findings) -> list[Any]:
    if (plain := _plain_column(reader.field)) is not None:
        return plain
    column, values = reader.field.column, []
    read_text = cache(reader.read)  # Texts recur, as a tide table's heights do.
    for entry, cell in enumerate(reader.field.cells):
        try:
            value = read_text(cell) if type(cell) is str else reader.read(cell)
            if value is None and column.required:
                raise Refused("cells.empty")
        except Refused as cause:
            message, value = cause.about(subject=column.name, value=shown(cell)), UNREAD
            findings.error(found.at(message, entry, column.name))
        values.append(value)
    return values


def _plain_column(field: Field) -> list[Any] | None:
    """A whole column at once, if it holds nothing but numbers, digits or ids that need no care."""
    filled = [cell for cell in field.cells if cell is not None]
    if field.factor != 1 or (field.column.required and len(filled) < len(field.cells)):
        return None
    types, is_numeric = set(map(type, filled)), field.column.kind in (*MEASURES, "time")
    exact = {int} if field.column.kind == "minutes" else {int, float}
    if not types or (is_numeric and types <= exact):
        return list(field.cells)
    if types != {str} or not all(filled) or not (text := "".join(filled)).isascii():
        return None
    if is_numeric and text.isdecimal() and max(map(len, filled)) < 20:
        return [cell and int(cell) for cell in field.cells]
    is_plain = text.isprintable() and " " not in text and NOTHING.isdisjoint(filled)
    return list(field.cells) if is_plain and field.column.kind == "id" else None


class _CellReader:
    """Reads the cells of one field. Each method raises Refused with the cause and a fix."""

    def __init__(
        self, field: Field, conventions: Conventions, is_known: Callable[[str], bool]
    ) -> None:
        self.field, self._conventions, self._is_known = field, conventions, is_known
        self._kind = field.column.kind
        readers: Mapping[str, Callable[[Any], Any]] = {
            "id": _id,
            "text": _id,
            "list": self._list,
            "steps": self._steps,
            "time": self._time,
            "minutes": self._minutes,
            "flag": _flag,
            "word": _tide if field.column.table == "tides" else _word,
            "hours": self._hours,
            "words": self._words,
        }
        self._read = readers.get(self._kind, self._number)

    def read(self, cell: Any) -> Any:
        if isinstance(cell, str):
            if not visible(cell := cell.strip()).strip():
                return None
            if cell in NOTHING and self._kind == "list":
                return ()
            if cell in NOTHING and not self.field.column.required:
                return None
        elif cell is None:
            return None
        elif isinstance(cell, Unreadable):
            raise Refused(cell.code, text=cell.text)
        return self._read(cell)

    def _number(self, cell: Any) -> Any:
        factor = self.field.factor
        if isinstance(cell, str):
            text = clean(visible(cell))
            cell = self._typed_number(text)
            if not text[-1].isdigit():
                factor = self._own_factor(numbers.split_unit(text)[1])
        elif isinstance(cell, date | time | timedelta):
            raise Refused("cells.date_for_number")
        elif isinstance(cell, bool) or not hasattr(cell, "__float__") or hasattr(cell, "__len__"):
            raise Refused("cells.not_number")
        if factor == 1 or cell is UNREAD or not abs(float(min(cell, 1e30))) < 1e30:
            return cell
        exact = Fraction(str(cell)) * factor
        if (
            self._kind in ("minutes", "time")
            and factor > 1
            and abs(exact - round(exact)) < _CUT_OFF
        ):
            return round(exact)
        return int(exact) if exact.denominator == 1 else float(exact)

    def _typed_number(self, text: str) -> Any:
        readings, mark = numbers.readings(text), self._conventions.decimal
        if not readings:
            raise Refused("cells.not_digits")
        if mark is None:
            return next(iter(readings.values())) if len(set(readings.values())) == 1 else UNREAD
        if mark not in readings:
            raise Refused("cells.other_mark", mark=mark_name(mark))
        return readings[mark]

    def _own_factor(self, unit: str) -> Fraction:
        """The factor for a unit that is typed in the cell."""
        if not unit:
            return self.field.factor
        factor = units.factor(" ".join(names.words(unit)), self._kind)
        if factor is None or unit.startswith("Mt") or self.field.factor not in (1, factor):
            raise Refused("cells.other_unit", ours=units.ours(self._kind))
        return factor

    def _minutes(self, cell: Any) -> Any:
        length = dates.duration(cell)
        minutes = self._number(cell) if length is None else length / timedelta(minutes=1)
        is_noisy = isinstance(minutes, float) and min(minutes % 1, -minutes % 1) < 1e-6
        return round(minutes) if is_noisy else minutes

    def _hours(self, cell: Any) -> Any:
        length = dates.duration(cell)
        return self._number(cell) if length is None else length / timedelta(hours=1)

    def _time(self, cell: Any) -> Any:
        if isinstance(cell, dates.TimeOfDay):
            return self._day_and_hour(cell)
        if isinstance(cell, str) and not cell.isdecimal() and (found := dates.readings(cell)):
            cell = self._typed_date(found)
        if isinstance(cell, date):
            if cell.year not in YEARS:
                raise Refused("cells.years", first=YEARS[0], last=YEARS[-1])
            if isinstance(cell, datetime):
                return dates.to_the_second(cell)
            return datetime.combine(cell, time())
        if cell is UNREAD:
            return cell
        if dates.time_of_day(cell) is not None:
            raise Refused("cells.no_date")
        if isinstance(cell, str) and not numbers.readings(clean(cell)):
            raise Refused("cells.not_time")
        return self._number(cell)

    def _typed_date(self, readings: Mapping[str, datetime]) -> Any:
        order = self._conventions.date_order
        if dates.ANY_ORDER in readings:
            return readings[dates.ANY_ORDER]
        if order is not None and order not in readings:
            raise Refused("cells.other_order", order=order_name(order))
        return UNREAD if order is None else readings[order]

    def _day_and_hour(self, cell: dates.TimeOfDay) -> Any:
        try:
            day = self.read(cell.day if cell.follows else dates.serial_day(cell.day) or cell.day)
        except Refused:
            if cell.follows:
                return UNREAD  # The fault is reported at the start.
            raise
        if day is UNREAD or (day is None and cell.follows):
            return UNREAD
        if isinstance(cell.hour, Unreadable):
            raise Refused(cell.hour.code, text=cell.hour.text)
        hour = dates.hour_beside_date(cell.hour)
        if not isinstance(day, datetime) or hour is None or hour.days > 1:
            raise Refused("cells.not_day_and_hour")
        if cell.follows:
            end = day.replace(hour=0, minute=0, second=0) + hour
            return end + timedelta(days=end < day)
        if day.time() != time():
            raise Refused("cells.not_day_and_hour")
        return day + hour

    def _entries(self, cell: Any) -> list[list[str]]:
        if isinstance(cell, str):
            return split_steps(cell, self._is_known, slashes=self.field.column.name in _SLASHED)
        if isinstance(cell, Stacked):
            return [step for part in cell for step in self._entries(part)]
        if isinstance(cell, Unreadable):
            raise Refused(cell.code, text=cell.text)
        if type(cell) is list and all(
            type(id) is str and id.isascii() and id.isalnum() for id in cell
        ):
            return [[id] for id in cell]
        if _is_list(cell):
            return [list(map(_item, item if _is_list(item) else [item])) for item in cell]
        if "." in (id := as_id(cell)) and not self._is_known(id):
            raise Refused("cells.number_for_list")
        return [[id]]

    def _list(self, cell: Any) -> tuple[str, ...]:
        return tuple(id for step in self._entries(cell) for id in step)

    def _steps(self, cell: Any) -> tuple[tuple[str, ...], ...]:
        return tuple(map(tuple, self._entries(cell)))

    def _words(self, cell: Any) -> tuple[str, ...]:
        """A plan's objective is not translated: a site's own may be a word of any language."""
        return tuple(map(_key if self.field.column.table == "tasks" else _word, self._list(cell)))


def _is_list(cell: Any) -> bool:
    if type(cell) in (str, list):
        return type(cell) is list
    return not isinstance(cell, str | bytes | Mapping) and isinstance(cell, Iterable)


def _id(cell: Any) -> str | None:
    return as_id(cell) or None


def _item(cell: Any) -> str:
    if cell is None or _is_list(cell) or not (id := as_id(cell)):
        raise Refused("cells.bad_entry")
    return id


def _flag(cell: Any) -> bool:
    word = names.fold(cell) if isinstance(cell, str) else shown(cell).lower().removesuffix(".0")
    if cell in _TICKS:
        return True
    if word not in _FLAGS and (word := headings.our_word(word) or "") not in _FLAGS:
        raise Refused("cells.not_flag")
    return _FLAGS[word]


def _tide(cell: Any) -> str:
    return _TIDES.get(names.fold(as_id(cell))) or _word(cell)


def _word(cell: Any) -> str:
    text = as_id(cell)
    return _WORDS.get(names.fold(text)) or headings.our_word(text) or _key(text)


def _key(text: str) -> str:
    return "_".join(names.words(text)) or text
