"""What holds for a whole plan: its clock, its `now` and its objective."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from portsched._dataclass import dataclass
from portsched.language import Message
from portsched.model.clock import Clock
from portsched.model.errors import Problem
from portsched.model.instance import Instance
from portsched.model.spelling import did_you_mean
from portsched.model.values import Refused, shown, timezone
from portsched.readers.sources.documents import check_format
from portsched.readers.sources.sheet import Findings
from portsched.readers.tables.cells import Values
from portsched.readers.tables.table import Found
from portsched.readers.tables.times import clock_for
from portsched.site.costs import as_registered, objective_names


@dataclass(frozen=True)
class Frame:
    """Reads the columns in which every row that says anything must say the same."""

    found: Found
    values: Values
    instance: Instance
    findings: Findings

    def clock(self) -> Clock | None:
        """The clock that the file's times are on: its own, or else the instance's."""
        start, zone = self._agreed("minute_0"), self._agreed("timezone")
        if start is None:
            return Clock.of(self.instance.terminal)
        if not isinstance(start, datetime):
            self._fault("minute_0", Message("plan_files.start_not_date", value=shown(start)))
            return None
        try:
            return clock_for(start, zone and timezone(zone), ())
        except Refused as cause:
            self._fault("timezone", cause.about(subject="timezone", value=shown(zone)))
            return None

    def format(self) -> int:
        """Raises InputError for one that this release cannot read."""
        number: int | None = self._agreed("format")
        check_format(number, self.found.sheet.at(""))
        return number or 1

    def now(self) -> int | None:
        now: int | None = self._agreed("now")
        return now

    def objective(self) -> tuple[str, ...]:
        """From format 2, a name that we do not know may be that of a plugin that is not here."""
        names, known = [*map(as_registered, self._agreed("objective") or ())], objective_names()
        for name in (name for name in names if name not in known):
            if self.format() > 1:
                self._warn(Message("site.objective_missing", name=shown(name)))
            else:
                hint = did_you_mean(name, known)
                message = Message("plan_files.no_such_objective", name=shown(name), hint=hint)
                self._fault("objective", message)
        return tuple(name for name in names if name in known) or (
            *self.instance.terminal.objective,
        )

    def warn_of_missing_preparers(self) -> None:
        ran = ", ".join(self.instance.preparers).split(", ")
        recorded = (
            name for text in set(self.values["preparers"]) if text for name in text.split(", ")
        )
        if missing := [shown(name) for name in sorted({*recorded} - {*ran})]:
            self._warn(Message("site.preparer_missing", names=missing, count=len(missing)))

    def _warn(self, message: str) -> None:
        self.findings.warn(Problem(file=self.found.sheet.file, message=message))

    def _agreed(self, name: str) -> Any:
        entries: dict[Any, int] = {}
        for entry, value in enumerate(self.values[name]):
            if value is not None:
                entries.setdefault(value, entry)
        if len(entries) > 1:
            first, other, *_ = entries.values()
            message = Message("plan_files.rows_differ", column=name, row=self.found.rows[first])
            self.findings.error(self.found.at(message, other, name))
        return next(iter(entries), None)

    def _fault(self, name: str, message: str) -> None:
        entry = next(n for n, value in enumerate(self.values[name]) if value is not None)
        self.findings.error(self.found.at(message, entry, name))
