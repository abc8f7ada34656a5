"""The words that the console, the report and the workbook share, in the reader's language."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from portsched.evaluation.totals import ResourceTotal, ShipTotal, cause_totals
from portsched.language import current, say, translate
from portsched.model.clock import Clock
from portsched.model.plan import Cause, Plan, Remark, Wait
from portsched.model.values import OBJECTIVES

MONEY = ("demurrage", "cost")
"""The objectives that are amounts of money."""
_CAUSES_WITH_OTHER = (
    "berth",
    "stacking",
    "reclaimer",
    "conveyor",
    "rail",
    "downtime",
    "equipment",
    "pause",
)


def has_quay(plan: Plan) -> bool:
    """Whether any ship has a berth, or moors or sails at a time of its own."""
    ship = plan.instance.ship
    return any(
        call.berth or call.moors != ship(call.ship).berthing or call.sails != call.loaded
        for call in plan.calls
    )


def figure_names(plan: Plan) -> list[str]:
    """The objectives that are worth showing for a plan, the site's own last."""
    instance = plan.instance
    says_more = {
        "changes": plan.figures.changes is not None,
        "cost": "cost" in plan.objective or any(ship.despatch_per_day for ship in instance.ships),
        "train_time": "train_time" in plan.objective
        or bool(instance.routes and instance.deliveries),
    }
    return [name for name in OBJECTIVES if says_more.get(name, True)] + list(plan.figures.site)


def delays(ships: Iterable[ShipTotal]) -> dict[Cause, int]:
    """Waiting by cause, the largest first. Pre-load is shown apart, as no plan can shorten it."""
    return {cause: n for cause, n in cause_totals(ships).items() if n and cause != "pre_load"}


def in_order_of_name(resources: Sequence[ResourceTotal]) -> list[ResourceTotal]:
    """Belts and loaders are only named in lists, so within their kind they go by name: 2, 10."""
    kinds = list(dict.fromkeys(total.kind for total in resources))

    def place(total: ResourceTotal) -> tuple[int, str]:
        name = re.sub(r"\d+", lambda digits: digits[0].zfill(20), total.id)
        return kinds.index(total.kind), "" if total.kind in ("reclaimer", "berth") else name

    return sorted(resources, key=place)


def remark_groups(plan: Plan) -> dict[str, tuple[str, list[Remark]]]:
    """A plan's remarks by kind, each kind under a title that counts them."""
    groups: dict[str, list[Remark]] = {}
    for remark in plan.remarks:
        groups.setdefault(remark.kind, []).append(remark)
    return {
        kind: (say(f"summary.remarks_{kind}", count=len(remarks)), remarks)
        for kind, remarks in groups.items()
    }


def remark_words(remark: Remark) -> str:
    """A remark's message, after the audit that it comes from and before its remedy."""
    words = translate(remark.message)
    if remark.source is not None:
        # A site's message need not say what it is about.
        subject = remark.delivery or remark.pile or remark.ship
        code = "site.remark_about" if subject and subject not in words else "summary.remark_from"
        words = say(code, source=remark.source, subject=subject, message=words)
    if remark.remedy is not None:
        words = say("summary.remark_and_remedy", message=words, remedy=remark.remedy)
    return words


def cause_words(cause: Cause) -> str:
    return say(f"summary.cause_{cause}")


def wait_words(wait: Wait) -> str:
    """A wait's cause with what was in the way, such as "reclaimer busy with P03"."""
    if wait.other is None or wait.cause not in _CAUSES_WITH_OTHER:
        return cause_words(wait.cause)
    return say(f"summary.behind_{wait.cause}", other=wait.other)


def time_words(minute: int, clock: Clock | None, code: str = "summary.time") -> str:
    """A moment as a clock time where that is known, and otherwise as a bare number."""
    try:
        return number_words(minute) if clock is None else say(code, time=clock.time(minute))
    except OverflowError:
        return number_words(minute)


def moment_words(minute: int, clock: Clock | None, code: str = "summary.time") -> str:
    """The same within a sentence, where a bare number would not do: "minute 95"."""
    return time_words(minute, clock, code) if clock else say("summary.minute", minute=minute)


def span_words(minutes: float) -> str:
    """A length of time, such as "45 min", "3 h 05 min" or "2 d 4 h 10 min"."""
    return _span_words(round(minutes), current())


@lru_cache(maxsize=4096)
def _span_words(minutes: int, language: str) -> str:
    """A long report gives the same few spans thousands of times."""
    if minutes < 0:
        return say("summary.span_negative", span=span_words(-minutes))
    hours, rest = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    unit = "days" if days else "hours" if hours else "minutes"
    return say(f"summary.span_{unit}", days=days, hours=hours, minutes=rest)


def rounded(value: float, decimals: int = 3) -> float:
    """A whole result is an int, so that it is shown without ".0"."""
    value = round(value, decimals)
    return value if value % 1 else int(value)


def number_words(value: float, decimals: int = 3) -> str:
    """A number with its thousands marked and no trailing zeros, such as "20,258.625"."""
    return say("summary.number", value=rounded(value, decimals))


def objective_words(objective: str) -> str:
    """An objective's name in the reader's language. A site's own has only the one."""
    return say(f"headings.word_{objective}") if objective in OBJECTIVES else objective


def figure_words(objective: str, value: float) -> str:
    """An objective's value: money to the cent, and the others to three decimals at most."""
    is_money = objective in MONEY and value
    return say("summary.money", value=value) if is_money else number_words(value)


def money_words(amount: float, plan: Plan, *, whole: bool = False) -> str:
    """An amount in the site's currency, where it names one."""
    words = number_words(amount, 0) if whole else figure_words("cost", amount)
    currency = plan.instance.terminal.currency
    return say("summary.in_currency", amount=words, currency=currency) if currency else words


def share_words(share: float) -> str:
    """A share in per cent. One that is not 0 never looks like it."""
    if 0 < share < 0.0001:
        return say("summary.tiny_share", share=0.0001)
    return say("summary.small_share" if 0 < share < 0.01 else "summary.share", share=share)
