"""Random instances for property tests."""

from hypothesis import strategies as st

from portsched import (
    Berth,
    Delivery,
    Downtime,
    Duration,
    Instance,
    Pile,
    Reclaimer,
    Ship,
    Terminal,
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
