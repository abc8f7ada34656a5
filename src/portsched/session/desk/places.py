"""Where a pile or a ship may be dropped, why not elsewhere, and the pins that a drop makes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from portsched.language import Message
from portsched.model.calls import Stay
from portsched.model.errors import InputError
from portsched.model.instance import Instance, queued, ways_of
from portsched.model.plan import Plan, Task, quay_of
from portsched.model.records import Pile, Reclaimer, Ship
from portsched.model.validation.quay import why_not_at
from portsched.session.desk.edits import Cells, Edit


class Place(NamedTuple):
    """A reclaimer, or a turn at a berth: the one `before` a ship, or else the last.

    A turn is drawn from `start` to `end`. `refusal` is why nothing may be dropped there.
    """

    row: str
    refusal: str | None = None
    is_current: bool = False
    before: str | None = None
    after: str | None = None
    start: float | None = None
    end: float | None = None


def open_task(plan: Plan, pile: str) -> Task:
    """The task that is still to reclaim a pile."""
    for task in plan.tasks:
        if task.key == ("reclaim", pile) and (plan.now is None or task.start >= plan.now):
            return task
    raise InputError(Message("board.pile_begun", pile=pile))


def pile_places(plan: Plan, pile: str) -> list[Place]:
    """A place for each reclaimer. A pile's own `reclaimer` is a pin, which a drop replaces."""
    task, free = open_task(plan, pile), replace(plan.instance.pile(pile), reclaimer=None)
    return [
        Place(m.id, _why_not_on(plan.instance, free, m, task.berth), m.id == task.reclaimer)
        for m in plan.instance.reclaimers
    ]


def _why_not_on(
    instance: Instance, pile: Pile, machine: Reclaimer, berth: str | None
) -> str | None:
    ways, names = ways_of(instance), {"reclaimer": machine.id, "pile": pile.id}

    def may_take(pile: Pile, berth: str | None) -> bool:
        return any(way.reclaimer == machine.id for way in ways.reclaiming(pile, berth))

    if may_take(pile, berth):
        return None
    if may_take(pile, None):
        return Message("board.no_route", berth=berth, **names)
    if pile.id in ways.listed or may_take(replace(pile, reclaimers=()), None):
        return Message("board.not_listed", **names)
    code = "board.out_of_reach" if machine.rate_t_h else "board.only_stacks"
    return Message(code, yard=pile.yard, **names)


def earliest(plan: Plan, pile: str, edits: Sequence[Edit], unedited: Instance) -> int:
    """A pin can only hold a pile back. One that is held already may be let go sooner."""
    task = open_task(plan, pile)
    if not any((edit.kind, edit.subject) == ("start", pile) for edit in edits):
        return task.start
    arrives = plan.instance.ship(task.ship or "").berthing
    return max(plan.now or 0, arrives, unedited.pile(pile).ready or 0)


def pile_pins(plan: Plan, pile: str, reclaimer: str, start: int | None, soonest: int) -> list[Edit]:
    """The pins of a pile that is dropped on a reclaimer and, with `start`, at another time."""
    place = _allowed([each for each in pile_places(plan, pile) if each.row == reclaimer])
    pins = []
    if start is not None and start < soonest:
        raise InputError(Message("board.not_sooner"))
    if start is None or not place.is_current:
        pins.append(Edit("reclaimer", pile, piles={pile: {"reclaimer": reclaimer}}))
    if start is not None:
        pins.append(Edit("start", pile, piles={pile: {"ready": start}}))
    return pins


def _allowed(found: Sequence[Place]) -> Place:
    if not found or found[0].refusal:
        raise InputError((found and found[0].refusal) or Message("board.no_such_place"))
    return found[0]


def ship_places(plan: Plan, ship: str) -> list[Place]:
    """The turns at each berth. A ship's own `berth` and turn are pins, which a drop replaces."""
    quay, instance = quay_of(plan), plan.instance
    stay = quay.stays.get(ship)
    if stay is None or stay.berth is None:
        raise InputError(Message("board.no_such_place"))
    if stay.settled:
        raise InputError(Message("board.ship_moored", ship=ship))
    places: list[Place] = []
    for berth in dict.fromkeys([*(row.id for row in instance.berths), *quay.queues]):
        if refusal := _why_not_at(instance, stay.ship, berth):
            places.append(Place(berth, refusal))
        else:
            places += _turns(instance, stay, berth, quay.queues.get(berth, []))
    return places


def _why_not_at(instance: Instance, ship: Ship, berth: str) -> str | None:
    ways = ways_of(instance)
    if not ways.fits(ship, berth) or ways.cut_off(ship, berth):
        return why_not_at(instance, ways, ship, berth)
    if ship.berths and berth not in (*ship.berths, ship.berth):
        return Message("board.not_its_berth", ship=ship.id, berths=list(ship.berths))
    return None


def _turns(instance: Instance, own: Stay, berth: str, queue: Sequence[Stay]) -> Iterator[Place]:
    others = [stay for stay in queue if stay is not own]
    names = [None, *(stay.ship.id for stay in others), None]
    edges = [None, *((stay.moors + stay.sails) / 2 for stay in others), None]
    for turn in range(len(others) + 1):
        is_current = turn < len(queue) and queue[turn] is own
        refusal = None if is_current else _in_the_way(instance, own.ship, others, turn)
        yield Place(
            berth, refusal, is_current, names[turn + 1], names[turn], *edges[turn : turn + 2]
        )


def _in_the_way(instance: Instance, ship: Ship, others: Sequence[Stay], turn: int) -> str | None:
    """The planner may change the order, but not that of a ship that has moored or is firm."""
    for place, other in enumerate(others):
        if other.settled:
            if place >= turn:
                return Message("board.ship_moored", ship=other.ship.id)
        elif other.ship.firm and instance.may_overtake(other.ship.id, ship.id) != (place < turn):
            return Message("board.keeps_its_turn", ship=other.ship.id)
    return None


def ship_pin(plan: Plan, ship: str, berth: str, before: str | None) -> Edit:
    """The pin of a dropped ship: it is firm, and ranks between its new neighbours (rule 20)."""
    there = [place for place in ship_places(plan, ship) if place.row == berth]
    _allowed([place for place in there if place.before == before or len(there) == 1])
    queue = quay_of(plan).queues.get(berth, [])
    others = [stay.ship for stay in queue if stay.ship.id != ship and not stay.settled]
    turn = next((n for n, other in enumerate(others) if other.id == before), len(others))
    ahead, behind = [*map(queued, others[:turn])], sorted(others[turn:], key=queued)
    rank = min([queued(plan.instance.ship(ship)), *(queued(other) - 1 for other in behind)])
    rank = max([rank, *(minute + 1 for minute in ahead)])
    ships: dict[str, Cells] = {ship: {"berth": berth, "queued": rank, "firm": True}}
    # Neighbours that rank together, or have overtaken, leave no room: those behind make some.
    for other in behind:
        rank += 1
        if queued(other) >= rank:
            break
        ships[other.id] = {"queued": rank}
    return Edit("berth", ship, ships=ships, before=before)
