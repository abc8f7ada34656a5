"""From a comparison to a file."""

from __future__ import annotations

import csv
import io
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from portsched.formats.origin import origin_of, refuse_for_a_plan, same_file
from portsched.language import Message, translate
from portsched.model.comparison import Case, Comparison
from portsched.model.errors import InputError, Problem
from portsched.model.instance import Instance
from portsched.model.values import OBJECTIVES
from portsched.writers.atomic import replacing, require_writable
from portsched.writers.escaping import csv_cell

_EXTENSIONS = (".html", ".htm", ".json", ".csv")


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    cases = [_case(case) for case in comparison.cases]
    return {"objective": list(comparison.base.objective), "cases": cases}


def _case(case: Case) -> dict[str, Any]:
    entry: dict[str, Any] = {"name": case.name, "error": case.error}
    if case.figures is not None:
        figures = {name: case.figures.get(name) for name in OBJECTIVES if name != "changes"}
        entry |= {"figures": figures | dict(case.figures.site), "ships": dict(case.ships)}
    entry |= {"resource": case.resource, "change": case.change, "remark": case.remark}
    return {key: value for key, value in entry.items() if value is not None}


def try_comparison_output(path: Path, base: Instance, files: Iterable[Path]) -> None:
    """Raise the InputError that writing would, as far as it can be foreseen."""
    if path.suffix.lower() not in _EXTENSIONS:
        raise InputError(Problem(file=str(path), message=Message("compare.no_writer")))
    refuse_for_a_plan(base, path)
    for file in files:  # A CSV file in the folder of an instance might be read as a table.
        if same_file(file, path) or (
            path.suffix.lower() == ".csv" and same_file(file, path.parent)
        ):
            raise InputError(Problem(file=str(path), message=Message("compare.is_an_input")))
    require_writable(path)


def write_comparison(comparison: Comparison, path: str | os.PathLike[str]) -> None:
    """Write a comparison as .html, .json or .csv, replacing the file in one step."""
    path = Path(path)
    try_comparison_output(path, comparison.base.instance, comparison.files)
    if path.suffix.lower() == ".json":
        text = json.dumps(comparison_document(comparison), indent=2) + "\n"
    elif path.suffix.lower() == ".csv":
        text = _csv(comparison)
    else:
        from portsched.writers.comparison.page import page

        text = page(comparison)
    with replacing(path) as temporary:
        temporary.write_bytes(text.encode(errors="replace"))


def _csv(comparison: Comparison) -> str:
    """A row of figures for each case, as the site's Excel opens it."""
    form, text = origin_of(comparison.base.instance).csv, io.StringIO()
    entries = [_case(case) for case in comparison.cases]
    names = list({name: None for entry in entries for name in entry.get("figures", ())})
    rows: list[list[Any]] = [["name", *names, "remark", "error"]]
    for case, entry in zip(comparison.cases, entries, strict=True):
        figures = map(entry.get("figures", {}).get, names)
        words = (translate(each or "") for each in (case.remark, case.error))
        rows.append([translate(case.name), *figures, *words])
    cells = ([csv_cell(value, form.decimal) for value in row] for row in rows)
    csv.writer(text, delimiter=form.separator).writerows(cells)
    return f"\ufeff{text.getvalue()}"
