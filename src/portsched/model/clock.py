"""Minutes from minute 0 to local clock times and back, across clock changes."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone

from portsched._dataclass import dataclass
from portsched.model.records import Terminal

_MINUTE = timedelta(minutes=1)


@dataclass(frozen=True)
class Clock:
    """`start` is the local time of minute 0, and `zone` an IANA name or None."""

    start: datetime
    zone: str | None = None

    @classmethod
    def of(cls, terminal: Terminal) -> Clock | None:
        """The terminal's clock, or None where the clock time is not known."""
        return None if terminal.start is None else cls(terminal.start, terminal.timezone)

    def time(self, minute: int) -> datetime:
        """The local time, without tzinfo. `fold` is 1 in the second of two equal hours.

        OverflowError past the year 9999.
        """
        moment = self._utc(self.start) + minute * _MINUTE
        if self.zone is None:
            return moment
        from zoneinfo import ZoneInfo

        local = moment.replace(tzinfo=timezone.utc).astimezone(ZoneInfo(self.zone))
        return local.replace(tzinfo=None)

    def minute(self, time: datetime) -> int:
        """The minute in which a time falls. Without a zone, an offset on `time` is ignored."""
        return (self._utc(time) - self._utc(self.start)) // _MINUTE

    def lead_over(self, other: Clock) -> int:
        """What to add to this clock's minutes to get the other's."""
        if self.zone is None or other.zone is None:
            return other.minute(self.start)
        return other.minute(self._utc(self.start).replace(tzinfo=timezone.utc))

    def _utc(self, time: datetime) -> datetime:
        if self.zone is None:
            return time.replace(tzinfo=None)
        if time.tzinfo is None:
            from zoneinfo import ZoneInfo

            time = time.replace(tzinfo=ZoneInfo(self.zone))
        return time.astimezone(timezone.utc).replace(tzinfo=None)
