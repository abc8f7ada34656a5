"""The sentence for each code. The code `area.name` is the key `name` in `en/area.toml`.

An entry is a format string, or a table of `one` and `other`, which the value `count` picks from.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import tomli

ENGLISH = "en"
FOLDER = Path(__file__).parent

Entry = str | Mapping[str, str]


@cache
def area(name: str) -> Mapping[str, Entry]:
    """One file of English. Each is read when first needed, so that the command starts fast."""
    return tomli.loads((FOLDER / ENGLISH / f"{name}.toml").read_text(encoding="utf-8"))


def template(language: str, code: str, count: object) -> str:
    """The format string of a code."""
    name, _, key = code.partition(".")
    entry = area(name)[key]
    return entry if isinstance(entry, str) else entry["one" if count == 1 else "other"]
