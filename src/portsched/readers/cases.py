"""A cases file: edits to the tables of an instance, which is then read like any other."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

from portsched.formats.names import DURATION, EXTRA
from portsched.formats.schema import FORMAT, STANDS_FOR, TABLES
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.clock import Clock
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.spelling import did_you_mean
from portsched.model.values import shown
from portsched.readers.instance.versions import read_instance
from portsched.readers.sources.documents import check_format, read_json, read_toml
from portsched.readers.sources.files import refusal
from portsched.readers.tables.lookup import Keys

MAX_CASES = 10_000
Row = dict[str, Any]

_TABLES = {table.name: table for table in TABLES}
_EDITS = ("remove", "add", "set")
"""In this order, so that a row can be replaced, and a new one be set."""
_NAMED_BY = {"downtime": ("resource",), "durations": ("pile",), "actuals": ("pile", "delivery")}


def read_cases(path: Path) -> list[tuple[str, Row]]:
    """The name and the edits of each case. A fault within a case is left for `edited` to find."""
    content = (read_json if path.suffix.lower() == ".json" else read_toml)(path)
    check_format(content.pop("format", None), Problem(file=str(path), message=""))
    cases = content.pop("case", None)
    if not isinstance(cases, list) or not cases or not all(isinstance(c, dict) for c in cases):
        raise refusal(path, "compare.no_cases")
    if content:
        raise refusal(path, "compare.outside_a_case", key=shown(next(iter(content))))
    if len(cases) > MAX_CASES:
        raise refusal(path, "compare.too_many", most=MAX_CASES)
    return [
        (str(case.pop("name", "")).strip() or Message("compare.unnamed", number=number), case)
        for number, case in enumerate(cases, 1)
    ]


def edited(
    tables: Mapping[str, list[Row]], edits: Row, clock: Clock | None, settings: Settings
) -> Instance:
    """The instance that these tables make after the edits. Their times are minutes."""
    for key in edits:
        if key not in _EDITS:
            hint = did_you_mean(key, (*_EDITS, "name"))
            raise InputError(Message("compare.unknown_edit", key=shown(key), hint=hint))
    drafts = {name: _Draft(name, rows, clock) for name, rows in tables.items()}
    _list_berths(drafts, edits.get("set"))
    for verb in _EDITS:
        for name, value in _pairs(edits.get(verb, {}), verb):
            if name not in drafts:
                hint = did_you_mean(name, drafts)
                raise _fault(verb, Message("compare.unknown_table", name=shown(name), hint=hint))
            drafts[name].edit(verb, value)
    content: Row = {name: draft.rows for name, draft in drafts.items() if draft.rows}
    content |= {"format": FORMAT, "terminal": drafts["terminal"].rows[0]}
    # The site's headings and its values for the terminal are in the tables already.
    plain = Settings(decimal=settings.decimal, date_order=settings.date_order)
    try:
        instance, _ = read_instance(Keys("", content, "document", plain), plain)
    except InputError as error:
        raise InputError(
            drafts[fault.table].placed(fault) if fault.table in drafts else fault
            for fault in error.problems
        ) from None
    if instance.terminal.start is not None and "start" not in content["terminal"]:
        raise InputError(Message("compare.dates_need_start"))
    return instance


class _Draft:
    """One table. Rows are shared with the other cases, so one that changes is copied."""

    def __init__(self, name: str, rows: list[Row], clock: Clock | None) -> None:
        self.rows, self._table, self._clock = list(rows), _TABLES[name], clock
        self._places: list[tuple[str, int]] = [(name, n) for n in range(1, len(rows) + 1)]

    def edit(self, verb: str, value: Any) -> None:
        place = f"{verb}.{self._table.name}"
        if self._table.is_terminal:
            blank = verb == "remove"
            self._set(0, dict.fromkeys(map(str, _listed(value)), "") if blank else value, place)
        elif verb == "add":
            for number, row in enumerate(_listed(value), 1):
                self.rows.append({})
                self._places.append((place, number))
                self._set(-1, row, place)
        elif verb == "set":
            for name, values in _pairs(value, place):
                for index in self._find(name, place):
                    self._set(index, values, f"{place}.{name}")
        else:
            gone = {index for name in _listed(value) for index in self._find(name, place)}
            for index in sorted(gone, reverse=True):
                del self.rows[index], self._places[index]

    def list_row(self, id: str) -> None:
        if all(row["id"] != id for row in self.rows):
            self.rows.append({"id": id})
            self._places.append((self._table.name, len(self.rows)))

    def placed(self, fault: Problem) -> Problem:
        """A fault at the row as the user knows it: by its id, or by its place in the case."""
        if not fault.row or self._table.is_terminal:
            return fault
        (table, number), id = self._places[fault.row - 1], self.rows[fault.row - 1].get("id")
        if id is None:
            return replace(fault, table=table, row=number)
        return replace(fault, table=f"{table}.{id}", row=None)

    def _find(self, name: Any, place: str) -> list[int]:
        """The rows that have this name, or these values, or else this number."""
        keys = _NAMED_BY.get(self._table.name, ("id",))
        names = [[row[key] for key in keys if key in row] for row in self.rows]
        if isinstance(name, dict):
            wanted = {key: self._as_stored(value) for key, value in name.items()}.items()
            found = [index for index, row in enumerate(self.rows) if name and wanted <= row.items()]
        else:
            found = [index for index, own in enumerate(names) if str(name) in own]
            if not found and not any("id" in row for row in self.rows):
                numbered = ((self._table.name, str(name)) == (t, str(n)) for t, n in self._places)
                found = [index for index, fits in enumerate(numbered) if fits]
        if not found:
            hint = did_you_mean(str(name), (str(each) for own in names for each in own))
            raise _fault(place, Message("compare.no_such_row", name=shown(name), hint=hint))
        return found

    def _as_stored(self, value: Any) -> Any:
        if isinstance(value, datetime) and self._clock:
            return self._clock.minute(value)
        return tuple(value) if isinstance(value, list) else value

    def _set(self, index: int, values: Any, place: str) -> None:
        row = self.rows[index] = dict(self.rows[index])
        for key, value in _pairs(values, place):
            if key == EXTRA and not self._table.is_terminal:
                own = _pairs(value, f"{place}.{EXTRA}")
                row |= {k if k in self._site_columns() else f"{EXTRA}.{k}": v for k, v in own}
                continue
            for heading in self._headings(key, row, place):
                row.pop(STANDS_FOR.get(heading, heading), None)
                if value != "":
                    row[heading] = value

    def _headings(self, key: str, row: Row, place: str) -> list[str]:
        """A name may be ours and the site's at once. Any other name would change nothing."""
        ours = [column.name for column in self._table.columns if column.name != "format"]
        ours += [DURATION.name] if self._table.name == "downtime" else []
        marked = f"{EXTRA}.{key}"
        if key in ours and marked not in row:
            return [key]
        if key in ours:
            return [key, marked] if key in row else [marked]
        site = self._site_columns()
        if found := [heading for heading in (key, marked) if heading in site]:
            return found
        hint = did_you_mean(key, [*ours, *sorted(site)])
        code = "compare.misspelt_column" if hint else "compare.unknown_column"
        raise _fault(place, Message(code, name=shown(key), hint=hint, known=ours))

    def _site_columns(self) -> set[str]:
        return set().union(*self.rows) - {column.name for column in self._table.columns}


def _list_berths(drafts: Mapping[str, _Draft], settings: Any) -> None:
    """A berth that only the ships name gets a row when something of it is set."""
    if isinstance(settings, dict) and isinstance(settings.get("berths"), dict):
        for ship in drafts["ships"].rows:
            for id in (ship.get("berth", ""), *ship.get("berths", ())):
                if id in settings["berths"]:
                    drafts["berths"].list_row(id)


def _pairs(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    if not isinstance(value, dict):
        raise _fault(place, Message("compare.not_keys", value=shown(value)))
    return iter(value.items())


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _fault(place: str, message: Message) -> InputError:
    return InputError(Problem(table=place, message=message))
