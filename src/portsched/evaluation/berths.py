"""Rules 19 and 20: each ship lies at a berth that may take it, and keeps its turn there."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from portsched.evaluation.history import settled_berths
from portsched.evaluation.timeline import Timeline
from portsched.evaluation.violation import broken
from portsched.model.calls import Stay
from portsched.model.instance import Instance, queued, ways_of
from portsched.model.plan import Task, Violation


def berths(timeline: Timeline) -> Iterator[Violation]:
    """A ship's violation is put down to its first task. One that has moored has no choice left."""
    instance, quay = timeline.instance, timeline.quay
    moored = settled_berths(instance, timeline.plan.earlier, ()) if timeline.plan.earlier else {}
    for id, stay in quay.stays.items():
        if stay.first is not None and stay.chooses and stay.ship.sailed is None:
            yield from _choice(instance, stay, stay.first)
            if not stay.begun and id in moored and stay.berth not in (None, moored[id]):
                code = "violations.has_moored"
                yield broken(23, stay.first, code, stay.berth, ship=id, berth=moored[id])
    if free := [queue for berth, queue in quay.queues.items() if berth not in quay.fixed]:
        ranks = {ship.id: (queued(ship), place) for place, ship in enumerate(instance.ships)}
        for queue in free:
            yield from _order(instance, [stay for stay in queue if not stay.settled], ranks)


def _choice(instance: Instance, stay: Stay, first: Task) -> Iterator[Violation]:
    ship, berth, ways = stay.ship, stay.berth, ways_of(instance)
    possible = ways.berths_for(ship)
    if berth is None:
        if possible:
            yield broken(19, first, "violations.no_berth", ship.id, berths=possible)
    elif berth not in possible and not stay.begun:
        if berth not in ways.asked_berths(ship):
            code = "violations.not_its_berth"
        elif not ways.fits(ship, berth):
            code = "violations.too_big"
        else:
            code = "violations.cut_off"
        pile = ways.cut_off(ship, berth)
        yield broken(19, first, code, berth, ship=ship.id, berths=possible, pile=pile)


def _order(
    instance: Instance, queue: Sequence[Stay], ranks: Mapping[str, tuple[int, int]]
) -> Iterator[Violation]:
    """A ship that may pass the best ranked of those behind it, and of the firm, may pass all."""
    found = []
    best: dict[bool, str] = {}
    for stay in reversed(queue):
        ship = stay.ship
        passed = (id for id in best.values() if not instance.may_overtake(ship.id, id))
        if (other := next(passed, None)) is not None and stay.first is not None:
            found.append(_out_of_turn(instance, stay, stay.first, other))
        if ship.firm not in best or ranks[ship.id] < ranks[best[ship.firm]]:
            best[ship.firm] = ship.id
    return reversed(found)


def _out_of_turn(instance: Instance, stay: Stay, first: Task, other: str) -> Violation:
    ship, passed, most = stay.ship, instance.ship(other), instance.terminal.overtake_min
    later = queued(ship) - queued(passed)
    values = {"ship": ship.id, "berth": stay.berth, "later": later, "most": most}
    if not most:
        return broken(20, first, "violations.out_of_turn", other, None, **values)
    if later >= most:
        return broken(20, first, "violations.overtakes", other, None, **values)
    firm = ship.id if ship.firm else other
    return broken(20, first, "violations.overtakes_firm", other, None, firm=firm, **values)
