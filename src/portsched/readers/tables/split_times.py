"""Joins a time that a table spreads over two columns: a date, and a time of day.

Berthing | Hour                    a time's own date, with its hour
Start date | End date | Start time | End time
Date | Start | End                 one date for several times
Start | End                        an end that has only its hour
"""

from __future__ import annotations

from itertools import islice
from typing import Any

from portsched.formats import dates, names
from portsched.formats.names import DAY_WORDS, HOUR_WORDS, Match, Rank
from portsched.formats.schema import Table
from portsched.formats.text import NOTHING

_CELLS_SAMPLED = 200


class SplitTimes:
    """Rewrites `matches` and `columns` in place. `headings` has only those that may be used."""

    def __init__(
        self, headings: dict[int, str], matches: dict[int, Match], columns: list[list[Any]]
    ) -> None:
        self._matches, self._columns = matches, columns
        self._words = {index: set(names.words(text)) for index, text in headings.items() if text}
        self._bare_dates = [
            index
            for index, text in headings.items()
            if index not in matches and names.is_bare_time(text) and self._has_dates(index)
        ]
        self._spent: dict[int, str] = {}

    def join(self, table: Table) -> dict[int, str]:
        """The sheet's columns that went into another, each with the name of that one."""
        required = [c for c in table.columns if c.kind == "time" and c.required]
        for column in required:
            self._adopt_date(Match(column, Rank.PART))
        for index in sorted(self._words, key=lambda index: self._name(index) == "end"):
            if self._holds_hours(index):
                self._find_day(index)
        for index in self._bare_dates:
            # Beside a date, 7 and 19 may be meant as hours. As a rival, the date gets a warning.
            if required and index not in self._spent and not any(map(self._has_dates, self._times)):
                self._matches.setdefault(index, Match(required[0], Rank.PART))
        return self._spent

    @property
    def _times(self) -> list[int]:
        return [index for index, match in self._matches.items() if match.column.kind == "time"]

    def _name(self, index: int) -> str | None:
        return self._matches[index].column.name if index in self._matches else None

    def _sample(self, index: int) -> list[Any]:
        filled = (cell for cell in self._columns[index] if not _is_blank(cell))
        return list(islice(filled, _CELLS_SAMPLED))

    def _has_dates(self, index: int) -> bool:
        return any(dates.is_date(cell) or dates.serial_day(cell) for cell in self._sample(index))

    def _adopt_date(self, match: Match) -> None:
        """Take a plain `Date` for a time that has no column, if nothing else can need it."""
        if match.column.name not in map(self._name, self._times) and self._bare_dates:
            beside = self._bare_dates[0] + 1
            if not self._times or (beside not in self._matches and self._holds_hours(beside)):
                self._matches[self._bare_dates.pop(0)] = match

    def _holds_hours(self, index: int) -> bool:
        is_named = bool(self._words.get(index, set()) & HOUR_WORDS)
        if index not in self._times and (index in self._matches or not is_named):
            return False
        if any(dates.time_of_day(cell) is not None for cell in self._sample(index)):
            return True
        # Figures under "Start time" are meant as hours too, if there is a date for them.
        is_time = index in self._matches or self._words[index] <= HOUR_WORDS
        return is_named and is_time and bool(self._sample(index)) and not self._has_dates(index)

    def _find_day(self, index: int) -> None:
        match, hours = self._matches.get(index), self._columns[index]
        if (day := self._own_day(index)) is not None:
            pairs = zip(self._columns[day], hours, strict=True)
            self._columns[day] = [d if _is_blank(h) else dates.TimeOfDay(d, h) for d, h in pairs]
            self._matches[day] = self._matches[day]._replace(unit="")
            self._spent[index] = self._matches[day].column.name
            self._matches.pop(index, None)
        elif match is not None:
            self._borrow_day(index, match)

    def _own_day(self, index: int) -> int | None:
        """The column of dates that is named for the same time as these hours, or stands by them."""
        days = [i for i in self._times if i != index and self._has_dates(i)]
        if index in self._matches:
            days = [i for i in days if self._name(i) == self._name(index)]
            days = [i for i in days if not isinstance(self._sample(i)[0], dates.TimeOfDay)]
        elif len(days) > 1 or not self._words[index] <= HOUR_WORDS | DAY_WORDS:
            days = [i for i in days if i == index - 1]
        return _nearest(days, index)

    def _borrow_day(self, index: int, match: Match) -> None:
        day, name = _nearest(self._bare_dates, index), match.column.name
        start = next((i for i in self._times if self._name(i) == "start"), None)
        is_shared = day in self._spent or (day is None and match.column.required)
        if name == "end" and start is not None and is_shared and self._has_dates(start):
            day, follows = start, True
        elif day is not None:
            self._spent.setdefault(day, name)
            follows = False
        else:
            if match.rank is Rank.PART and not any(map(dates.time_of_day, self._sample(index))):
                del self._matches[index]  # Under "Start hour", 7 is not minute 7.
            return
        self._matches[index] = match._replace(unit="")
        self._columns[index] = [
            hour if _is_blank(hour) or dates.is_date(hour) else dates.TimeOfDay(date, hour, follows)
            for date, hour in zip(self._columns[day], self._columns[index], strict=True)
        ]


def _is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and cell in NOTHING)


def _nearest(indexes: list[int], index: int) -> int | None:
    """The nearest on the left, or else on the right."""
    return min(indexes, key=lambda other: (other > index, abs(other - index)), default=None)
