"""What the rules make of an instance, minute by minute. It shares no code with the package."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple


class Option(NamedTuple):
    machine: object
    route: object  # its id
    minutes: int
    rate: object
    holds: frozenset


@cache
def exact(number):
    return int(number) if number == int(number) else Fraction(str(number))


def divide(a, b, rounding):
    return a // b if rounding == "down" else -(-a // b)


def piles_of(ship):
    return [pile for step in ship.steps for pile in step]


class Terms:
    """An instance's berths, options, stoppages and tides."""

    def __init__(self, instance):
        self.instance = instance
        self.piles = {pile.id: pile for pile in instance.piles}
        self.berths = {berth.id: berth for berth in instance.berths}
        self.tides = sorted(instance.tides, key=lambda tide: tide.time)
        self.stopped = cache(self.stopped)

    def of_berth(self, id, column, default=None):
        return getattr(self.berths.get(id), column, default)

    def routes(self, machine, berth, stacking):
        """(id, conveyors, rate) of each route that the machine may take."""
        rows = [row for row in self.instance.routes if row.berth == berth and (berth or stacking)]
        if loaders := self.of_berth(berth, "loaders"):
            return [(loader, [loader], None) for loader in loaders]
        if not rows:
            return [(None, [], None)]
        return [(r.id, r.conveyors, r.rate_t_h) for r in rows if r.reclaimer in (None, machine.id)]

    def limit(self, ship, berth):
        rates = [ship.rate_t_h, self.of_berth(berth, "rate_t_h")]
        return min((exact(rate) for rate in rates if rate), default=math.inf)

    def minutes(self, tonnes, rate):
        return max(1, divide(exact(tonnes) * 60, rate, self.instance.terminal.rounding))

    def reclaim_options(self, pile, ship, berth):
        listed = {d.reclaimer: d.minutes for d in self.instance.durations if d.pile == pile.id}
        options = []
        for machine in self.instance.reclaimers:
            able = (
                machine.id in listed if listed else machine.rate_t_h and pile.yard in machine.yards
            )
            pinned = pile.reclaimer in (None, machine.id)
            if not (able and pinned and machine.id in (pile.reclaimers or [machine.id])):
                continue
            for route, conveyors, most in self.routes(machine, berth, stacking=False):
                holds = frozenset([*machine.conveyors, *conveyors, *pile.uses])
                if listed:
                    options.append(Option(machine, route, listed[machine.id], 0, holds))
                    continue
                own = exact(machine.rate_t_h)
                rate = min(own, exact(most or own), self.limit(ship, berth))
                options.append(Option(machine, route, self.minutes(pile.tonnes, rate), rate, holds))
        return options

    def stack_options(self, train):
        options = []
        for machine in self.instance.reclaimers:
            if machine.stack_rate_t_h and self.piles[train.pile].yard in machine.yards:
                for route, conveyors, most in self.routes(machine, None, stacking=True):
                    rate = exact(min(machine.stack_rate_t_h, most or math.inf))
                    minutes, holds = self.minutes(train.tonnes, rate), {*conveyors, *train.uses}
                    options.append(Option(machine, route, minutes, rate, frozenset(holds)))
        return options

    def berths_for(self, ship):
        """Rule 19; [None] for a ship that needs no berth."""
        if ship.berth:
            return [ship.berth]
        if not ship.berths and ((ship.dwt is None and ship.draught_m is None) or not self.berths):
            return [None]
        return [
            id
            for id in ship.berths or self.berths
            if (ship.dwt or 0) <= (self.of_berth(id, "max_dwt") or math.inf)
            and (ship.draught_m or 0) <= (self.of_berth(id, "max_draught_m") or math.inf)
            and all(self.reclaim_options(self.piles[pile], ship, id) for pile in piles_of(ship))
        ]

    def rank(self, ship):
        queued = ship.berthing if ship.queued is None else ship.queued
        return queued, next(n for n, each in enumerate(self.instance.ships) if each is ship)

    def may_go_before(self, ship, other):
        """Rule 20."""
        later = self.rank(ship)[0] - self.rank(other)[0]
        free = not ship.firm and not other.firm and later < self.instance.terminal.overtake_min
        return self.rank(ship) < self.rank(other) or free

    def stopped(self, resource, pause):
        """The set of minutes in which a resource is paused, or else down."""
        machine = any(each.id == resource for each in self.instance.reclaimers)
        return {
            minute + repeat * (row.every_min or 0)
            for row in self.instance.downtime
            if row.pause == pause
            and (row.resource == resource or (machine and row.resource == "*"))
            for repeat in range(row.times or 1)
            for minute in range(row.start, row.end)
        }

    def end(self, option, berth, travel, start):
        """When a task ends, or None if a pause or downtime does not let it start then."""
        end = start + option.minutes
        if not self.instance.downtime:
            return end
        used = [option.machine.id, berth, *option.holds]
        paused = set().union(*(self.stopped(id, True) for id in used))
        minute = start
        while paused and minute < end:
            end += minute in paused
            minute += 1
        spans = [(id, range(start - travel * (id == used[0]), end)) for id in used]
        down = any(not self.stopped(id, False).isdisjoint(span) for id, span in spans)
        return None if down or start in paused else end

    def highs(self):
        heights = [tide.height_m for tide in self.tides]
        return [
            tide.time
            for n, tide in enumerate(self.tides)
            if (tide.kind == "high" if tide.kind else heights[n] > heights[n - 1 if n else 1])
        ]

    def height(self, minute):
        for a, b in pairwise(self.tides):
            if a.time <= minute <= b.time:
                phase = math.pi * (minute - a.time) / (b.time - a.time)
                return a.height_m + (b.height_m - a.height_m) * (1 - math.cos(phase)) / 2
        return self.tides[0].height_m

    def may_sail(self, ship, berth, minute):
        """Rule 22."""
        terminal = self.instance.terminal
        if not self.tides or not self.tides[0].time <= minute <= self.tides[-1].time:
            return True
        before, after = terminal.tide_before_min or 0, terminal.tide_after_min or 0
        if self.of_berth(berth, "tidal") and not any(
            high - before <= minute <= high + after for high in self.highs()
        ):
            return False
        if terminal.channel_depth_m is None or ship.draught_m is None:
            return True
        depth = terminal.channel_depth_m + self.height(minute)
        return depth >= ship.draught_m + terminal.under_keel_m - 1e-9

    def sails(self, ship, berth, loaded):
        minute = loaded + ship.post_load_min
        while not self.may_sail(ship, berth, minute):
            minute += 1
        return minute

    def vacated(self, ship, berth, loaded):
        """When the next ship can moor."""
        return self.sails(ship, berth, loaded) + self.of_berth(berth, "changeover_min", 0)

    def due(self, ship):
        if ship.due is not None or ship.laytime_t_day is None:
            return ship.due
        notice = ship.berthing if ship.notice is None else ship.notice
        begins = max(notice, notice if ship.laycan_start is None else ship.laycan_start)
        tonnes = sum(exact(self.piles[pile].tonnes) for pile in piles_of(ship))
        return begins + ship.turn_time_min + divide(tonnes * 1440, exact(ship.laytime_t_day), "up")
