"""Plans for the tests of the report and of plan files."""

from dataclasses import replace
from datetime import datetime
from functools import cache
from pathlib import Path

import portsched
from portsched import Delivery, Downtime, Instance, Pile, Reclaimer, Ship, Terminal

ROOT = Path(__file__).parents[2]
FORMS = ("json", "csv", "xlsx")
HOSTILE = ("<img src=x onerror=alert(1)>", "</script>", "=1+1", "[bold]", "Pátio \"A\", 'b'", "007")


@cache
def example(name):
    return portsched.solve(portsched.load(ROOT / "examples" / f"{name}.toml"), method="drc")


@cache
def suite(name):
    folder = ROOT / "benchmarks" / "suite"
    instance = portsched.load(folder / f"{name}.toml")
    return portsched.evaluate(portsched.load_plan(folder / f"{name}.plan.json", instance))


@cache
def harbour(name="port-60"):
    """A plan under all the loading and quay rules."""
    folder = ROOT / "benchmarks" / "harbours"
    instance = portsched.load(folder / f"{name}.toml")
    return portsched.evaluate(portsched.load_plan(folder / f"{name}.plan.json", instance))


def with_terminal(instance, **settings):
    return replace(instance, terminal=replace(instance.terminal, **settings))


@cache
def replanned():
    """full-60 with a clock, replanned while a reclaimer is on its way and before another fails."""
    old = suite("full-60")
    instance = with_terminal(old.instance, start=datetime(2026, 3, 2), timezone="America/Sao_Paulo")

    def replan(now):
        failure = Downtime(resource="RC05", start=now + 1500, end=now + 2500)
        changed = replace(instance, downtime=[*instance.downtime, failure])
        earlier = replace(old, instance=instance)
        return portsched.solve(changed, method="drc", earlier=earlier, now=now)

    plans = (replan(task.start - 1) for task in old.tasks if task.start > 2500 and task.travel > 5)
    return next(plan for plan in plans if any(task.under_way for task in plan.tasks))


@cache
def hostile():
    """Every kind of id is markup, a formula or something that a spreadsheet would change."""
    image, script, formula, bold, quotes, _ = HOSTILE
    machine = {"speed_m_min": 10, "rate_t_h": 600, "yards": [image], "rail": script}
    instance = Instance(
        terminal=Terminal(name=script + image, start=datetime(2026, 1, 20)),
        reclaimers=[
            Reclaimer(id=image, stack_rate_t_h=600, conveyors=[script], **machine),
            Reclaimer(id=formula, position_m=500, **machine),
        ],
        piles=[
            Pile(id=id, yard=image, from_m=80 * n, to_m=80 * n + 30, tonnes=900)
            for n, id in enumerate(HOSTILE)
        ],
        ships=[
            Ship(id=script, berthing=0, piles=HOSTILE[:3], berth=bold, due=100),
            Ship(id=formula, berthing=10, piles=HOSTILE[3:], berth=quotes),
        ],
        deliveries=[Delivery(id=f"@{image}", pile=formula, arrival=0, tonnes=100)],
        downtime=[Downtime(resource=script, start=20, end=40)],
    )
    return portsched.solve(instance, method="drc")


def broken():
    """full-60 with a task too early, one on an unknown reclaimer and one under an unknown id."""
    plan = suite("full-60")
    tasks = {task.key[1]: task for task in plan.tasks}
    tasks["P7"] = replace(tasks["P7"], start=tasks["P7"].start - 200, end=tasks["P7"].end - 200)
    tasks["P27"] = replace(tasks["P27"], reclaimer="RC99")
    tasks["P37"] = replace(tasks["P37"], pile="P999")
    return portsched.evaluate(replace(plan, tasks=list(tasks.values())))


def written(plan, folder, extension):
    path = folder / f"plan.{extension}"
    portsched.write(plan, path, allow_violations=True)
    return path


def facts(plan):
    """What a plan decides, by task."""
    return {task.key[1]: (task.reclaimer, task.start, task.end) for task in plan.tasks}
