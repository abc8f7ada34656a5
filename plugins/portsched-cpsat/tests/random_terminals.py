"""Small, crowded terminals that use every rule, and earlier plans to replan them from."""

from dataclasses import replace

import portsched


def terminal(rng, piles=6):
    def sometimes(value):
        return value if rng.random() < 0.4 else None

    reclaimers = [
        portsched.Reclaimer(
            id=f"R{n}",
            speed_m_min=rng.choice([5, 7.5, 20]),
            rate_t_h=rng.choice([1500, 3000]),
            stack_rate_t_h=4000 if n == 0 else sometimes(2500),
            yards=["A", "B"] if n == 0 else [rng.choice("AB")],
            position_m=position,
            rail=rng.choice(["rail", "rail", None]),
            conveyors=rng.sample(["C1", "C2"], rng.randint(0, 2)),
        )
        for n, position in enumerate(rng.sample([0, 40, 90], 3))
    ]
    heaps, cargoes = [], {}
    for n in range(piles):
        from_m = 10 * rng.randrange(9)
        heaps.append(
            portsched.Pile(
                id=f"P{n}",
                yard=rng.choice("AB"),
                from_m=from_m,
                to_m=from_m + rng.choice([5, 30]),
                tonnes=rng.randint(50, 900),
                ready=sometimes(rng.randrange(30)),
                reclaimer="R0" if n == 1 else None,
            )
        )
        steps = cargoes.setdefault(rng.randrange(piles // 2), [])
        steps.append([*(steps.pop() if steps and rng.random() < 0.3 else []), f"P{n}"])
    ships = [
        portsched.Ship(
            id=f"S{n}",
            berthing=rng.randint(-10, 30),
            piles=steps,
            berth=rng.choice(["B1", "B1", None]),
            due=rng.choice([None, 20, 60]),
            demurrage_per_day=rng.choice([14400, 999.5]),
        )
        for n, steps in cargoes.items()
    ]
    resources = sorted({"B1", *(name for r in reclaimers for name in (r.id, *r.conveyors))})
    return portsched.Instance(
        reclaimers=reclaimers,
        piles=heaps,
        ships=ships,
        berths=[portsched.Berth(id="B1", changeover_min=rng.choice([0, 6]))],
        durations=[
            portsched.Duration(pile="P0", reclaimer=id, minutes=rng.randint(1, 20))
            for id in rng.sample(["R0", "R1", "R2"], rng.randint(0, 2))
        ],
        deliveries=[
            portsched.Delivery(
                id=f"T{n}", pile=rng.choice(["P2", "P3"]), arrival=rng.randrange(30), tonnes=300
            )
            for n in range(rng.randint(0, 2))
        ],
        downtime=[
            portsched.Downtime(
                resource=rng.choice(resources), start=at, end=at + rng.randint(1, 25)
            )
            for at in rng.sample(range(-10, 80), rng.randint(0, 4))
        ],
        terminal=portsched.Terminal(
            rounding=rng.choice(["up", "down"]),
            early_travel=rng.random() < 0.5,
            rail_gap_m=rng.choice([0, 12.5]),
        ),
    )


def replanning(rng, instance):
    """The keywords `earlier` and `now`. The history may have broken any rule of timing."""
    plan = portsched.solve(instance, method="drc", criterion="least_travel")
    slips = [0] if rng.random() < 0.5 else [0, 0, 4, -9, -40]
    tasks = []
    for task in plan.tasks:
        slip = rng.choice(slips)
        tasks.append(replace(task, start=task.start + slip, end=task.end + slip))
    now = rng.choice(tasks).start + rng.choice([-1, 0, 1])
    return {"earlier": portsched.Plan(instance=instance, tasks=tasks), "now": now, "min_gain": 0}


def with_actuals(rng, instance):
    """The instance once a plan has run for a while, not quite as planned, and the keywords."""
    plan = portsched.solve(instance, method="drc", criterion="least_travel")
    now = rng.choice(plan.tasks).start + rng.choice([1, 1, 3])
    actuals, finished = [], set()
    for task in (task for task in plan.tasks if task.start < now):
        end = task.end if task.end <= now else rng.choice([None, None, now])
        is_whole = task.end <= now and rng.random() < 0.7
        finished |= {task.key} if is_whole else set()
        actuals.append(
            portsched.Actual(
                pile=None if task.delivery else task.pile,
                delivery=task.delivery,
                reclaimer=task.reclaimer,
                start=task.start,
                end=end,
                tonnes=None if is_whole else task.tonnes * rng.choice([0.25, 0.5]),
                route=task.route,
            )
        )

    def recorded(ship, call):
        if call.moors >= now:
            return ship
        is_loaded = all(("reclaim", pile) in finished for step in ship.steps for pile in step)
        return replace(
            ship,
            berth=call.berth,
            berths=(),
            moored=rng.choice([call.moors, None]),
            sailed=call.sails if is_loaded and call.sails <= now else None,
        )

    ships = [recorded(ship, call) for ship, call in zip(instance.ships, plan.calls, strict=True)]
    options = {"earlier": rng.choice([plan, None]), "now": now, "min_gain": 0}
    return replace(instance, ships=ships, actuals=actuals), options
