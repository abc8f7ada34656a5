"""The tables of the printed summary that only some terminals need."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby

from portsched.evaluation.totals import ShipTotal, resource_totals
from portsched.language import say
from portsched.model.plan import Plan
from portsched.writers.console.text import WIDTH, harmless, heading
from portsched.writers.summary import figure_words, in_order_of_name, number_words

Columns = dict[str, list[str]]
_NO_BREAK = "\0"
_WRAPPER = textwrap.TextWrapper(
    WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
)


def time_in_port(shown: Sequence[ShipTotal], ships: Sequence[ShipTotal]) -> Columns:
    """Where the minutes go, if there is more to it than loading and waiting."""
    if not any(ship.paused or ship.pre_load or ship.post_load for ship in ships):
        return {}
    columns = {"ship": [*(total.ship.id for total in shown), say("console.all_ships")]}
    groups = [*([total] for total in shown), ships]
    for name in ("in_port", "loading", "paused", "pre_load", "post_load", "held_up"):
        sums = [sum(_minutes(total, name) for total in group) for group in groups]
        columns[name] = [number_words(n) if n else "-" for n in sums] if sums[-1] else []
    return columns


def _minutes(total: ShipTotal, name: str) -> int:
    return total.waiting - total.pre_load if name == "held_up" else getattr(total, name)


def has_terms(plan: Plan) -> bool:
    """Whether the ships' contracts say more than a due time and a demurrage rate."""
    return plan.instance.terminal.currency is not None or any(
        ship.laytime_t_day or ship.despatch_per_day or ship.notice is not None
        for ship in plan.instance.ships
    )


def laytime(shown: Sequence[ShipTotal], ships: Sequence[ShipTotal]) -> Columns:
    statements = [total.laytime for total in shown if total.laytime]
    columns = {
        "ship": [*(total.ship.id for total in shown), say("console.all_ships")],
        "allowed": [*(number_words(each.allowed) for each in statements), ""],
        "used": [*(number_words(each.used) for each in statements), ""],
        "late": [*(number_words(each.late) if each.late > 0 else "" for each in statements), ""],
        "saved": [*(number_words(-each.late) if each.late < 0 else "" for each in statements), ""],
    }
    for name in ("demurrage", "despatch"):
        amounts = [*(getattr(t, name) for t in shown), sum(getattr(t, name) for t in ships)]
        columns[name] = [figure_words("cost", amount) if amount else "" for amount in amounts]
    return columns


def shares(plan: Plan) -> Iterator[str]:
    """Each resource's share of the time, where tasks compete for more than the machines."""
    instance = plan.instance
    stopped = any(row.pause for row in instance.downtime)
    shared = any(row.uses for rows in (instance.piles, instance.deliveries) for row in rows)
    routed = any(task.route for task in plan.tasks)
    chosen = any(len(instance.berths_for(ship.id)) > 1 for ship in instance.ships)
    if not (stopped or shared or routed or chosen):
        return
    yield heading(say("console.table_shares"))
    for kind, totals in groupby(in_order_of_name(resource_totals(plan)), lambda total: total.kind):
        each = (say("console.share", id=total.id, share=total.share) for total in totals)
        kept = [harmless(words).replace(" ", _NO_BREAK) for words in each]
        line = say("console.shares", kind=say(f"summary.kind_{kind}"), shares=kept)
        yield from (part.replace(_NO_BREAK, " ") for part in _WRAPPER.wrap(line))
