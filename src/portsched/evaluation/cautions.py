"""What breaks no rule, and yet a planner should know before relying on a plan."""

from __future__ import annotations

from portsched.language import Message
from portsched.language.notes import warn
from portsched.model.plan import Call, Plan


def beyond_the_tides(plan: Plan) -> list[Call]:
    """The ships that depend on the tide, and sail where the table does not reach (rule 22)."""
    instance = plan.instance
    if not instance.tides:
        return []
    times = [tide.time for tide in instance.tides]
    first, last = min(times), max(times)
    by_depth = instance.terminal.channel_depth_m is not None
    tidal = {berth.id for berth in instance.berths if berth.tidal}
    return [
        call
        for call in plan.calls
        if not first <= call.sails <= last
        and (ship := instance.ship(call.ship)).sailed is None
        and (call.berth in tidal or (by_depth and ship.draught_m is not None))
    ]


def caution(plan: Plan) -> None:
    """Warn of sailings beyond the tide table, and of cargoes that their piles do not make up."""
    if ships := [call.ship for call in beyond_the_tides(plan)]:
        warn(Message("violations.beyond_the_tides", ships=ships, count=len(ships)))
    instance = plan.instance
    for ship in instance.ships:
        if ship.cargo_t is not None:
            tonnes = sum(instance.pile(pile).tonnes for step in ship.steps for pile in step)
            if abs(tonnes - ship.cargo_t) * 100 > ship.cargo_t:
                warn(Message("violations.cargo", ship=ship.id, cargo=ship.cargo_t, tonnes=tonnes))
