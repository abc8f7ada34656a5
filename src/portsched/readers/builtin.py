"""The built-in loaders, registered as any site's are."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from portsched.hookspecs import Loader, hookimpl
from portsched.readers.sources.documents import read_json, read_toml
from portsched.readers.sources.sheet import Sheet


class Book(dict[str, Sheet]):
    """The sheets of a workbook or the files of a folder."""

    @classmethod
    def of(cls, sheets: Sequence[Sheet]) -> Book:
        return cls({f"{sheet.file}:{sheet.name}": sheet for sheet in sheets})


def _workbook(path: Path) -> Book:
    from portsched.readers.sources.workbook import read_workbook

    return Book.of(read_workbook(path))


def _folder(path: Path) -> Book:
    from portsched.readers.sources.csv_files import read_folder

    return Book.of(read_folder(path))


@hookimpl
def portsched_loaders() -> Iterator[Loader]:
    yield Loader("toml", [".toml"], read_toml)
    yield Loader("json", [".json"], read_json)
    yield Loader("excel", [".xlsx", ".xlsm"], _workbook)
    yield Loader("csv", ["/"], _folder)
