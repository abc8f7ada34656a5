"""The built-in writers. Each is imported only when it is used, so that the command starts fast."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path

from portsched.hookspecs import Writer, hookimpl
from portsched.model.plan import Plan


@hookimpl
def portsched_writers() -> Iterator[Writer]:
    yield Writer("json", [".json"], _lazy("plan.json_file", "write"))
    yield Writer("csv", [".csv"], _lazy("plan.csv_file", "write"))
    yield Writer("excel", [".xlsx"], _lazy("plan.workbook", "write"))
    yield Writer("html", [".html", ".htm"], _lazy("report.page", "write_html"))
    yield Writer("svg", [".svg"], _lazy("report.page", "write_svg"))


def _lazy(module: str, function: str) -> Callable[[Plan, Path], None]:
    def write(plan: Plan, path: Path) -> None:
        getattr(import_module(f"portsched.writers.{module}"), function)(plan, path)

    return write
