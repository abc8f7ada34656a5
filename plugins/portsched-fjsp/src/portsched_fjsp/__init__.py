"""Reads a flexible job shop: a job is a ship, an operation a pile, a machine a reclaimer."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path

import portsched
from portsched_fjsp._parse import Shop, parse

__all__ = ["load"]

_YARD = "shop"


@portsched.hookimpl
def portsched_loaders() -> Iterator[portsched.Loader]:
    yield portsched.Loader("fjsp", [".fjs"], load)


def load(path: str | os.PathLike[str]) -> portsched.Instance:
    """The instance in a .fjs file. Jobs, operations and machines are named from 1."""
    file = Path(path)
    text = file.read_text(encoding="utf-8-sig", errors="replace")
    return _instance(parse(text, str(file)), file.stem)


def _instance(shop: Shop, name: str) -> portsched.Instance:
    """Every pile lies at the point where the reclaimers start, so nothing travels."""
    machines = [f"M{number}" for number in range(1, shop.machines + 1)]
    piles, ships, durations = [], [], []
    for number, job in enumerate(shop.jobs, 1):
        ids = [f"J{number}.{place}" for place in range(1, len(job) + 1)]
        ships.append(portsched.Ship(id=f"J{number}", berthing=0, piles=ids))
        for id, options in zip(ids, job, strict=True):
            piles.append(portsched.Pile(id=id, yard=_YARD, from_m=0, to_m=0, tonnes=1))
            durations += [
                portsched.Duration(pile=id, reclaimer=machines[index], minutes=minutes)
                for index, minutes in options.items()
            ]
    return portsched.Instance(
        reclaimers=[
            portsched.Reclaimer(id=id, speed_m_min=1, rate_t_h=60, yards=[_YARD]) for id in machines
        ],
        piles=piles,
        ships=ships,
        durations=durations,
        terminal=portsched.Terminal(name=name, objective=["makespan"]),
    )
