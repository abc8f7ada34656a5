"""The built-in loaders, registered as any site's are."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from portsched.hookspecs import Loader, hookimpl


def _toml(path: Path) -> dict[str, Any]:
    import tomli

    return tomli.loads(path.read_text(encoding="utf-8-sig"))


def _json(path: Path) -> Any:
    import json

    return json.loads(path.read_bytes())


@hookimpl
def portsched_loaders() -> Iterator[Loader]:
    yield Loader("toml", [".toml"], _toml)
    yield Loader("json", [".json"], _json)
