"""From a file to an Instance."""

from __future__ import annotations

import os
from pathlib import Path

from portsched.model import instance as model
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.readers import builtin
from portsched.readers.settings import Settings

_RECORDS = {
    "reclaimers": model.Reclaimer,
    "piles": model.Pile,
    "ships": model.Ship,
    "berths": model.Berth,
    "downtime": model.Downtime,
    "deliveries": model.Delivery,
    "durations": model.Duration,
}


def load(path: str | os.PathLike[str], *, settings: Settings | None = None) -> Instance:
    """Read an instance from a file or a folder of CSV files."""
    path = Path(path)
    if not path.is_file():
        raise InputError(Problem(file=str(path), message="there is no such file"))
    tables = builtin._json(path) if path.suffix == ".json" else builtin._toml(path)
    records = {name: [kind(**row) for row in tables.get(name, ())] for name, kind in _RECORDS.items()}
    return Instance(**records, terminal=model.Terminal(**tables.get("terminal", {})))
