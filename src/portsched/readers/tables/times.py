"""From dates to minutes from minute 0."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta, timezone
from typing import Any

from portsched.formats.dates import from_serial
from portsched.formats.names import DURATION
from portsched.formats.schema import Column, Table
from portsched.formats.settings import Settings
from portsched.language import Message
from portsched.model.arithmetic import MAX_TIME
from portsched.model.clock import Clock
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.validation.links import UNREAD
from portsched.model.values import Refused, is_skipped, shown
from portsched.readers.sources.sheet import Findings, Sheet
from portsched.readers.tables.cells import Values, read_cells, serials_in
from portsched.readers.tables.conventions import settle
from portsched.readers.tables.table import Field, Found

_DAYS_NEAR = 120


def dates_in(found: Found, values: Values) -> Iterator[datetime]:
    """Every date in a table's time columns."""
    for column in found.table.columns:
        if column.kind == "time":
            yield from (value for value in values[column.name] if isinstance(value, datetime))


def span_of(instance: Instance) -> tuple[datetime, datetime] | None:
    """The dates between which a plan's times are expected, where the clock is known."""
    if (clock := Clock.of(instance.terminal)) is None:
        return None
    last = max((ship.berthing for ship in instance.ships), default=0)
    return clock.start - timedelta(days=14), clock.time(max(last, 0)) + timedelta(days=14)


def clock_for(start: datetime | None, zone: str | None, dates: Iterable[datetime]) -> Clock | None:
    """The clock that starts at `start`, or else at midnight on the earliest date.

    With no zone, its start keeps the first UTC offset in use, to which others are converted.
    """
    dates = list(dates) if start is None else [start, *dates]
    if not dates:
        return None
    local: Any = next((date.tzinfo for date in dates if date.tzinfo), None)
    if zone is not None:
        from zoneinfo import ZoneInfo

        local = ZoneInfo(zone)
    if start is None:
        start = datetime.combine(min(_wall_time(date, local) for date in dates), time())
    start = _wall_time(start, local).replace(second=0, microsecond=0)
    return Clock(start.replace(tzinfo=None if zone else local), zone)


def _wall_time(date: datetime, zone: Any) -> datetime:
    return date.astimezone(zone).replace(tzinfo=None) if date.tzinfo and zone else date


def to_minutes(found: Found, values: Values, clock: Clock | None, findings: Findings) -> None:
    """Replace each value of the time columns by whole minutes, or by UNREAD with a fault."""
    for name, field in found.fields.items():
        if field.column.kind == "time":
            _question_serials(found, name, values[name], clock, findings)
            _convert(found, name, values[name], clock, findings)
    if DURATION.name in found.fields:
        _add_durations(found, values, findings)


def _add_durations(found: Found, values: Values, findings: Findings) -> None:
    """A row with no end lasts for its duration, also across a clock change."""
    rows = zip(values["start"], values["end"], values[DURATION.name], strict=True)
    for entry, (start, end, length) in enumerate(rows):
        is_read = UNREAD not in (start, end, length)
        if end is None:
            values["end"][entry] = UNREAD
            try:
                if length is None:
                    raise Refused("cells.no_end")
                if is_read:
                    values["end"][entry] = start + DURATION.rule(length)
            except Refused as cause:
                subject = "end" if length is None else DURATION.name
                message = cause.about(subject=subject, value=shown(length))
                findings.error(found.at(message, entry, subject))
        elif is_read and length not in (None, end - start):
            message = Message("cells.ends_differ", duration=length, minutes=end - start)
            findings.warn(found.at(message, entry, DURATION.name), "ends")


def _convert(
    found: Found, name: str, times: list[Any], clock: Clock | None, findings: Findings
) -> None:
    for entry, value in enumerate(times):
        try:
            if isinstance(value, datetime):
                times[entry] = _minute(value, clock)
                is_far = found.table.name == "tides" and abs(times[entry]) > _DAYS_NEAR * 1440
                if not is_far and (code := _remark(value, clock)):
                    findings.warn(found.at(Message(code, time=value), entry, name), code)
            elif value is not None and value is not UNREAD:
                times[entry] = _whole(value)
        except Refused as cause:
            message = cause.about(subject=name, value=shown(found.fields[name].cells[entry]))
            findings.error(found.at(message, entry, name))
            times[entry] = UNREAD


def _question_serials(
    found: Found, name: str, times: list[Any], clock: Clock | None, findings: Findings
) -> None:
    """Whole numbers near 45,000 are minutes, or else dates that have lost their format."""
    numbers = serials_in(found, name, times)
    if not numbers or max(numbers) - min(numbers) > _DAYS_NEAR:
        return
    message = Message("cells.maybe_serial", number=numbers[0], time=from_serial(numbers[0]))
    is_near = clock and abs((from_serial(numbers[0]).date() - clock.start.date()).days) < _DAYS_NEAR
    say = findings.error if is_near else findings.warn
    say(found.at(message, times.index(numbers[0]), name))


def _whole(number: Any) -> int:
    if number != number or not -MAX_TIME <= number <= MAX_TIME:
        raise Refused("cells.far_minute", most=MAX_TIME)
    if abs(number - round(number)) > 1e-6:
        raise Refused("cells.part_minute")
    return round(float(number))


def _minute(date: datetime, clock: Clock | None) -> int:
    if clock is None:
        raise Refused("cells.no_clock")
    if clock.zone is None and clock.start.tzinfo is not None:
        date = _wall_time(date, clock.start.tzinfo)
    minute = clock.minute(date)
    if abs(minute) > MAX_TIME:
        raise Refused("cells.far_date", start=clock.start)
    if clock.zone is not None and is_skipped(date, clock.zone):
        raise Refused("values.skipped", zone=clock.zone)
    return minute


def _remark(date: datetime, clock: Any) -> str | None:
    if date.second:
        return "cells.seconds"
    if date.tzinfo is None:
        if clock.zone is not None and clock.minute(date.replace(fold=1)) > clock.minute(date):
            return "cells.twice"
    elif clock.zone is None and date.tzinfo == timezone.utc:
        return "cells.utc"
    return None


def parse_time(text: str, instance: Instance, settings: Settings | None = None) -> int:
    """The minute of a time that is typed as an option, such as `--now`."""
    column = Column("time", name=Message("cells.the_time"), required=True)
    sheet = Sheet(file="", name="", rows=[], form="document")
    field = Field(column, "", "", [text])
    found = Found(Table("", "", (column,)), sheet, [None], {column.name: field})
    findings = Findings()
    conventions = settle([found], settings or Settings(), findings, span_of(instance))
    values = read_cells(found, conventions, findings)
    to_minutes(found, values, Clock.of(instance.terminal), findings)
    if findings.problems:
        raise InputError(Problem(message=problem.message) for problem in findings.problems)
    minute: int = values[column.name][0]
    return minute
