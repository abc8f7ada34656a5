"""Random instances for property tests."""

from dataclasses import replace

from hypothesis import strategies as st

from portsched import (
    Berth,
    Delivery,
    Downtime,
    Duration,
    Instance,
    Pile,
    Reclaimer,
    Route,
    Ship,
    Terminal,
    Tide,
)

YARDS = ("A", "B", "C")
SPEEDS = (4, 7.5, 10, 25, 33.3)
RATES = (1500, 2400, 3000, 7000, 4321.5)


@st.composite
def instances(draw, max_piles=12, max_reclaimers=4, all_rules=True, min_piles=1):
    """Small, crowded terminals. Without `all_rules`, they use rules 1 to 7 alone."""

    def sometimes(strategy, otherwise=None):
        return draw(strategy) if all_rules and draw(st.booleans()) else otherwise

    gap = sometimes(st.sampled_from((5, 12.5)), 0)
    reclaimers = _reclaimers(draw, sometimes, max_reclaimers)
    piles, durations = _piles(draw, reclaimers, min_piles, max_piles)
    ships = _ships(draw, sometimes, piles)
    stackable = [
        pile.id
        for pile in piles
        if any(machine.stack_rate_t_h and pile.yard in machine.yards for machine in reclaimers)
    ]
    trains = st.tuples(st.sampled_from(stackable or [""]), st.integers(-5, 60), st.integers(1, 900))
    deliveries = sometimes(st.lists(trains, max_size=max_piles // 3 if stackable else 0), [])
    berths = sorted({ship.berth for ship in ships if ship.berth})
    conveyors = sorted({conveyor for machine in reclaimers for conveyor in machine.conveyors})
    resources = st.sampled_from([machine.id for machine in reclaimers] + berths + conveyors)
    stops = st.lists(st.tuples(resources, st.integers(-10, 90), st.integers(1, 30)), max_size=6)
    return Instance(
        reclaimers=reclaimers,
        piles=piles,
        ships=ships,
        durations=durations,
        berths=[Berth(id=id, changeover_min=draw(st.sampled_from((0, 7)))) for id in berths],
        deliveries=[
            Delivery(id=f"T{number}", pile=pile, arrival=arrival, tonnes=tonnes)
            for number, (pile, arrival, tonnes) in enumerate(deliveries)
        ],
        downtime=[
            Downtime(resource=resource, start=start, end=start + minutes)
            for resource, start, minutes in sometimes(stops, [])
        ],
        terminal=Terminal(
            rounding=draw(st.sampled_from(("up", "down"))),
            early_travel=draw(st.booleans()),
            rail_gap_m=gap,
        ),
    )


def _reclaimers(draw, sometimes, most):
    count = draw(st.integers(1, most))
    places = draw(st.permutations(range(count)))
    one_rail = sometimes(st.just("R1"))
    conveyors = st.lists(st.sampled_from(("C1", "C2")), unique=True)
    reclaimers = []
    for number, place in enumerate(places):
        stack_rate = sometimes(st.sampled_from(RATES))
        only_stacks = number > 0 and stack_rate and draw(st.integers(0, 3)) == 3
        reclaimers.append(
            Reclaimer(
                id=f"RC{number}",
                speed_m_min=draw(st.sampled_from(SPEEDS)),
                rate_t_h=None if only_stacks else draw(st.sampled_from(RATES)),
                stack_rate_t_h=stack_rate,
                yards=draw(st.lists(st.sampled_from(YARDS), min_size=1, unique=True)),
                position_m=place * 30,
                rail=one_rail or sometimes(st.sampled_from(("R1", "R2"))),
                conveyors=sometimes(conveyors, ()),
            )
        )
    return reclaimers


def _piles(draw, reclaimers, least, most):
    diggers = [machine for machine in reclaimers if machine.rate_t_h]
    piles, durations = [], []
    for number in range(draw(st.integers(least, most))):
        id, machine = f"P{number}", draw(st.sampled_from(diggers))
        from_m, detail = 10 * draw(st.integers(0, 9)), draw(st.integers(0, 9))
        if detail == 7:
            listed = draw(st.lists(st.sampled_from(diggers), min_size=1, unique=True))
            durations += [
                Duration(pile=id, reclaimer=other.id, minutes=draw(st.integers(1, 20)))
                for other in listed
            ]
        piles.append(
            Pile(
                id=id,
                yard=draw(st.sampled_from(machine.yards)),
                from_m=from_m,
                to_m=from_m + draw(st.sampled_from((10, 15, 2.1, 40))),
                tonnes=draw(st.sampled_from((400, 700, 50, 1, 333.3, 1000))),
                ready=draw(st.integers(0, 60)) if detail == 8 else None,
                reclaimer=machine.id if detail == 9 else None,
            )
        )
    return piles, durations


def _ships(draw, sometimes, piles):
    cargoes = {}
    for number, pile in enumerate(piles):
        ship = draw(st.integers(0, 4))
        if ship == 4 and number > 0:
            continue  # stock
        steps = cargoes.setdefault(ship, [])
        if steps and sometimes(st.booleans()):
            steps[-1].append(pile.id)
        else:
            steps.append([pile.id])
    return [
        Ship(
            id=f"SH{number}",
            berthing=draw(st.sampled_from((0, 0, 5, 20, 45, -10))),
            piles=[step if len(step) > 1 else step[0] for step in steps],
            berth=sometimes(st.sampled_from(("BE1", "BE2"))),
            due=draw(st.sampled_from((None, 10, 30, 60))),
            demurrage_per_day=draw(st.sampled_from((14400, 20000, 0, 999.5))),
        )
        for number, steps in cargoes.items()
    ]


@st.composite
def harbours(draw, max_piles=10, max_reclaimers=4, min_piles=1, max_berths=3):
    """`instances`, with any of rules 15 to 22 on top of the others."""

    def sometimes(*values, otherwise=None):
        return draw(st.sampled_from(values)) if draw(st.booleans()) else otherwise

    base = draw(instances(max_piles, max_reclaimers, min_piles=min_piles))
    terminal, tides = _tides(draw, sometimes, base.terminal)
    count = draw(st.integers(2, max_berths))
    berths, routes, narrow = _quay(draw, sometimes, base.reclaimers, count, bool(tides))
    routes += _stacking_routes(sometimes, base)
    instance = replace(
        base,
        terminal=replace(terminal, overtake_min=sometimes(1, 16, 1000, 1000, otherwise=0)),
        tides=tides,
        berths=berths,
        routes=routes,
        ships=[_visitor(draw, sometimes, ship, berths, narrow) for ship in base.ships],
        piles=[_equipped(draw, base, pile) for pile in base.piles],
        deliveries=[
            replace(t, uses=sometimes(["DZ"], ["CD1"], otherwise=())) for t in base.deliveries
        ],
    )
    return replace(instance, downtime=[*base.downtime, *_stoppages(draw, instance)])


def tiny_harbours():
    """Those that brute force can go through."""
    return harbours(max_piles=4, max_reclaimers=2, min_piles=2, max_berths=2)


def _tides(draw, sometimes, terminal):
    """Quick tides that may end before the plan does. Each high water lifts every ship."""
    table = sometimes("in turn", "in turn", "marked", "highs")
    if table is None:
        return terminal, []
    time, high, tides = draw(st.integers(-30, 20)), draw(st.booleans()), []
    for gap in draw(st.lists(st.integers(8, 30), min_size=2, max_size=14)):
        height = draw(st.sampled_from((3, 3.5, 4.2) if high else (0, 0.4, 1)))
        kind = None if table == "in turn" else "high" if high else "low"
        if high or table != "highs":
            tides.append(Tide(time=time, height_m=height, kind=kind))
        time, high = time + gap, not high
    terminal = replace(
        terminal,
        tide_before_min=draw(st.sampled_from((0, 3, 10))),
        tide_after_min=draw(st.sampled_from((0, 4))),
        channel_depth_m=None if table == "highs" else sometimes(10),
        under_keel_m=0.5,
    )
    return terminal, tides


def _quay(draw, sometimes, machines, count, tides):
    """The berths, their routes, and those berths that may not take every ship. BE1 always does."""
    berths, routes, narrow = [], [], set()
    for number in range(1, count + 1):
        id, feed = f"BE{number}", sometimes("loaders", "routes", "routes")
        small = number > 1 and draw(st.integers(0, 2)) == 2
        if small:
            narrow.add(id)
        loaders = sometimes([f"SL{number}", "SL0"], otherwise=[f"SL{number}"])
        berths.append(
            Berth(
                id=id,
                changeover_min=draw(st.sampled_from((0, 7))),
                rate_t_h=sometimes(2000, 4500, 7321.5),
                loaders=loaders if feed == "loaders" else (),
                max_dwt=sometimes(100) if small else None,
                max_draught_m=sometimes(11) if small else None,
                tidal=tides and draw(st.booleans()),
            )
        )
        if feed == "routes":
            ids = [machine.id for machine in machines]
            served = ids[:1] if small else sometimes(ids, otherwise=[None])
            for machine in [*served, *sometimes([None], ids[-1:], otherwise=[])]:
                belts = draw(st.sampled_from((["TR1"], ["TR2"], ["C1"], ["TR1", f"SL{number}"])))
                name, rate = f"RT{len(routes)}", sometimes(2000, 3000)
                routes.append(
                    Route(id=name, reclaimer=machine, berth=id, conveyors=belts, rate_t_h=rate)
                )
    return berths, routes, narrow


def _stacking_routes(sometimes, instance):
    dumpers = sometimes(["CD1"], ["CD1", "TR1"], otherwise=[]) if instance.deliveries else []
    return [Route(id=f"via {id}", conveyors=[id], rate_t_h=sometimes(2000)) for id in dumpers]


def _visitor(draw, sometimes, ship, berths, narrow):
    """A ship that keeps its own berth, chooses among some or all, or needs none."""
    asks = draw(st.sampled_from(("own", "some", "any", "any")))
    berth = ship.berth if asks == "own" and ship.berth not in narrow else None
    sized = berth or asks != "own"
    return replace(
        ship,
        berth=berth,
        berths=sometimes([berths[-1].id, "BE1"], otherwise=["BE1"]) if asks == "some" else (),
        dwt=draw(st.sampled_from((100, 200))) if sized else None,
        draught_m=sometimes(9, 11, 12.5) if sized else None,
        rate_t_h=sometimes(3000, 5400),
        queued=sometimes(-20, 0, 15),
        firm=draw(st.integers(0, 4)) == 4,
        pre_load_min=sometimes(3, 12, otherwise=0),
        post_load_min=sometimes(2, 9, otherwise=0),
        despatch_per_day=sometimes(7200, 30000, otherwise=0),
        laytime_t_day=None if ship.due else sometimes(30000, 70000.5),
        turn_time_min=sometimes(6, otherwise=0),
        notice=sometimes(-15, 10),
        laycan_start=sometimes(8),
    )


def _equipped(draw, instance, pile):
    detail = draw(st.integers(0, 7))
    if detail == 7:
        able = list(instance.reclaim_options(pile.id))
        allowed = st.lists(st.sampled_from(able), min_size=1, unique=True)
        return replace(pile, reclaimers=draw(allowed))
    return replace(pile, uses={4: ["DZ"], 5: ["DZ"], 6: ["DZ", "C1"]}.get(detail, ()))


def _stoppages(draw, instance):
    """Pauses and downtime that repeat, of anything. Together they always leave time to work."""
    ids = [row.id for row in (*instance.reclaimers, *instance.berths)]
    ids += [id for row in (*instance.reclaimers, *instance.routes) for id in row.conveyors]
    ids += [id for row in (*instance.piles, *instance.deliveries) for id in row.uses]
    ids += [id for berth in instance.berths for id in berth.loaders]
    resources = st.just("*") | st.sampled_from(list(dict.fromkeys(ids)))
    for _ in range(draw(st.integers(0, 3))):
        start, times = draw(st.integers(-5, 40)), draw(st.sampled_from((8, 3, None)))
        yield Downtime(
            resource=draw(resources),
            start=start,
            end=start + draw(st.integers(1, 4 if times else 30)),
            pause=draw(st.integers(0, 3)) < 3,
            every_min=times and draw(st.integers(15, 40)),
            times=times,
        )
