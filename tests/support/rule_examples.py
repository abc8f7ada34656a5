"""The instances in examples/rules, and a short way to write a plan for one."""

import json
from dataclasses import replace
from functools import cache
from pathlib import Path

import portsched

RULES = Path(__file__).parents[2] / "examples" / "rules"


@cache
def example(number):
    (path,) = RULES.glob(f"{number}-*.toml")
    return portsched.load(path)


def _field(text):
    name, value = text.split("=")
    return name, json.loads(value) if name == "tonnes" else value


def plan_of(instance, tasks, **fields):
    """A plan from text such as "P1 R1 5 65, T1 ST1 15 45", on an instance or example "07".

    Other fields of a task may follow its end, as in "P1 R1 5 65 route=Main tonnes=300".
    """
    instance = example(instance) if isinstance(instance, str) else instance
    piles = {delivery.id: delivery.pile for delivery in instance.deliveries}
    rows = [row.split() for row in tasks.split(",") if row]
    return portsched.Plan(
        instance=instance,
        tasks=[
            portsched.Task(
                pile=piles.get(name, name),
                delivery=name if name in piles else None,
                reclaimer=machine,
                start=json.loads(start),
                end=json.loads(end),
                **dict(map(_field, more)),
            )
            for name, machine, start, end, *more in rows
        ],
        **fields,
    )


def with_row(instance, table, id, **changes):
    """The instance with one row changed."""
    rows = [replace(row, **changes) if row.id == id else row for row in getattr(instance, table)]
    return replace(instance, **{table: rows})
