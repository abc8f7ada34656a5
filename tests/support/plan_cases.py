"""Plans for the tests of the report and of plan files."""

import csv
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path

import openpyxl

import portsched
from portsched import (
    Berth,
    Delivery,
    Downtime,
    Instance,
    Pile,
    Plan,
    Reclaimer,
    Ship,
    Task,
    Terminal,
    Tide,
)
from portsched.model.plan import Remark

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


def quay(**changes):
    """Two berths, one tidal with two loaders, a pause from minute 60 to 90, and 100 t a minute."""
    machine = {"speed_m_min": 10, "rate_t_h": 6000, "yards": ["A"], "position_m": 5}
    terms = {"berths": ["N", "S"], "pre_load_min": 10, "post_load_min": 20, "laytime_t_day": 72_000}
    tables = {
        "terminal": Terminal(tide_before_min=60, tide_after_min=30, currency="US$"),
        "reclaimers": [Reclaimer(id="R1", **machine), Reclaimer(id="R2", **machine)],
        "piles": [Pile(id=f"P{n}", yard="A", from_m=0, to_m=10, tonnes=6000) for n in (1, 2, 3)],
        "ships": [
            Ship(id="Tern", berthing=0, piles=["P1", "P2"], despatch_per_day=1440, **terms),
            Ship(id="Skua", berthing=100, piles=["P3"], demurrage_per_day=2880, **terms),
        ],
        "berths": [
            Berth(id="N", changeover_min=15, loaders=["L1", "L2"], tidal=True),
            Berth(id="S", rate_t_h=3000, loaders=["L3"]),
        ],
        "downtime": [
            Downtime(resource="*", start=60, end=90, pause=True),
            Downtime(resource="S", start=500, end=560),
        ],
        "tides": [
            Tide(time=time, height_m=height)
            for time, height in ((-70, 0.5), (300, 4), (670, 0.4), (1040, 4.2), (1410, 0.5))
        ],
    }
    return Instance(**(tables | changes))


def quay_plan(instance=None, **fields):
    """Tern waits for the tide at N from 180 to 240, and Skua at anchor until 255."""
    rows = [("P1", "R1", "L1", 10, 100), ("P2", "R1", "L2", 100, 160), ("P3", "R2", "L1", 265, 325)]
    tasks = [
        Task(pile=pile, reclaimer=machine, berth="N", route=route, start=start, end=end)
        for pile, machine, route, start, end in rows
    ]
    return portsched.evaluate(Plan(instance=instance or quay(), **({"tasks": tasks} | fields)))


def cut_short():
    """P1 stopped at minute 40 after 3,000 t, and the rest was replanned."""
    first, second, third = quay_plan().tasks
    spells = [replace(first, end=40, tonnes=3000), replace(first, start=100, end=130, tonnes=None)]
    return quay_plan(tasks=[*spells, replace(second, start=130, end=190), third], now=50)


def doubted():
    """All of P1 is said to be loaded in half its time, and a site's audit faults Skua."""
    first, *others = quay_plan().tasks
    finding = Remark(kind="finding", ship="Skua", message="Skua has <no> crew", source="crews")
    return quay_plan(tasks=[replace(first, end=40), *others], now=50, remarks=[finding])


def written(plan, folder, extension):
    path = folder / f"plan.{extension}"
    portsched.write(plan, path, allow_violations=True)
    return path


def edited(plan, folder, form, pile, sheet="Tasks", **changes):
    """The plan after cells of a pile's row are changed. A number is added, and text replaces."""
    path = written(plan, folder, form)
    if form == "csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            rows = list(csv.DictReader(file))
        row = next(row for row in rows if row["pile"] == pile and not row.get("delivery"))
        for name, change in changes.items():
            row[name] = change if isinstance(change, str) else int(row[name]) + change
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(row))
            writer.writeheader()
            writer.writerows(rows[::-1])
    else:
        book = openpyxl.load_workbook(path)
        headings = [cell.value for cell in book[sheet][1]]
        row = next(row for row in book[sheet].iter_rows() if pile in [cell.value for cell in row])
        for name, change in changes.items():
            cell = row[headings.index(name)]
            if isinstance(change, str):
                cell.value = change
            else:
                cell.value += timedelta(minutes=change) if cell.is_date else change
        book.save(path)
    return portsched.load_plan(path, plan.instance)


def facts(plan):
    """What a plan decides, by task."""
    return {task.key[1]: (task.reclaimer, task.start, task.end) for task in plan.tasks}
