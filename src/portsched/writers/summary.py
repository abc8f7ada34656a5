"""The totals and the words that the terminal, the report and the workbook share.

Every function takes an evaluated plan, which may break any rule and name unknown ids.
"""

from __future__ import annotations

from collections.abc import Mapping

from portsched.model.clock import Clock
from portsched.model.plan import Cause, Wait

CAUSE_WORDS: Mapping[Cause, str] = {
    "berth": "berth taken",
    "pile": "pile not ready",
    "stacking": "pile not stacked",
    "reclaimer": "reclaimer busy",
    "conveyor": "conveyor busy",
    "rail": "rail not clear",
    "downtime": "downtime",
    "travel": "travel",
    "now": "before the plan",
    "idle": "slack",
}
_WITH_OTHER: Mapping[Cause, str] = {
    "berth": "berth taken by {}",
    "stacking": "delivery {} not stacked",
    "reclaimer": "reclaimer busy with {}",
    "conveyor": "conveyor busy with {}",
    "rail": "rail not clear of {}",
    "downtime": "{} down",
}


def wait_words(wait: Wait) -> str:
    """A wait's cause with what was in the way, such as "reclaimer busy with P03"."""
    if wait.other is None or wait.cause not in _WITH_OTHER:
        return CAUSE_WORDS[wait.cause]
    return _WITH_OTHER[wait.cause].format(wait.other)


def time_words(minute: int, clock: Clock | None, form: str = "%Y-%m-%d %H:%M") -> str:
    """A moment as a clock time where that is known, and otherwise as its minute."""
    try:
        return f"{minute:,}" if clock is None else clock.time(minute).strftime(form)
    except OverflowError:
        return f"{minute:,}"


def span_words(minutes: float) -> str:
    """A length of time, such as "45 min", "3 h 05 min" or "2 d 4 h 10 min"."""
    hours, rest = divmod(abs(round(minutes)), 60)
    days, hours = divmod(hours, 24)
    sign = "-" if round(minutes) < 0 else ""
    if days:
        return f"{sign}{days:,} d {hours} h {rest:02} min"
    return f"{sign}{hours} h {rest:02} min" if hours else f"{sign}{rest} min"


def number_words(value: float, decimals: int = 3) -> str:
    """A number with its thousands marked and no trailing zeros, such as "20,258.625"."""
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def figure_words(objective: str, value: float) -> str:
    """An objective's value: money to the cent, and the others to three decimals at most."""
    return f"{value:,.2f}" if objective == "demurrage" and value else number_words(value)


def count_words(number: int, one: str, many: str | None = None) -> str:
    """A count with its noun, such as "1 ship" or "14 deliveries"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def share_words(share: float) -> str:
    """A share in per cent. One that is not 0 never looks like it."""
    return "under 0.01%" if 0 < share < 0.0001 else f"{share:.{2 if 0 < share < 0.01 else 1}%}"
