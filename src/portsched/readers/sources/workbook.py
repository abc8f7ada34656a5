"""An .xlsx or .xlsm file as sheets: the archive, its limits and its shared parts."""

from __future__ import annotations

import io
import math
import posixpath
import re
import zipfile
import zlib
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from portsched.model.values import Refused
from portsched.readers.sources.files import OLE, ZIP, read_bytes, refusal
from portsched.readers.sources.sheet import Sheet
from portsched.readers.sources.worksheet import Shared, read_strings, read_worksheet

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

MAX_UNPACKED_BYTES = 500 * 2**20
_MAX_INDEX_BYTES = 50 * 2**20
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # of the archive
    *(ExpatError, SyntaxError, LookupError, ValueError, OverflowError),  # of its parts
)
_LONGEST_IN_HOURS = 31
"""A cell formatted h:mm holds a length of time up to so many days, and beyond that a date."""
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))


class _Archive(zipfile.ZipFile):
    @cached_property
    def _names(self) -> dict[str, str]:
        return {_part_key(name): name for name in self.namelist()}

    def find(self, *spellings: str) -> str | None:
        """The first of these parts that is there, under the name that the archive has for it."""
        return next(filter(None, (self._names.get(_part_key(name)) for name in spellings)), None)


def _part_key(name: str) -> str:
    """Writers differ in case, in the way slashes lean, and in what they escape."""
    return posixpath.normpath("/" + unquote(name).replace("\\", "/")).lstrip("/").casefold()


def read_workbook(path: Path) -> list[Sheet]:
    """Every worksheet, with formulas as their saved values."""
    data = read_bytes(path)
    if data.startswith(OLE):
        is_locked = "EncryptedPackage".encode("utf-16-le") in data
        raise refusal(path, "files.password" if is_locked else "files.xls_or_password")
    if not data.startswith(ZIP):
        raise refusal(path, "files.not_xlsx")
    try:
        with _Archive(io.BytesIO(data)) as archive:
            return _sheets(path, archive)
    except Refused as error:
        raise refusal(path, error.code, **error.values) from None
    except _DAMAGE as error:
        raise refusal(path, "files.damaged_workbook") from error


def _sheets(path: Path, archive: _Archive) -> list[Sheet]:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise Refused("files.workbook_unpacked", megabytes=MAX_UNPACKED_BYTES >> 20)
    linked = dict(_links(archive, "").values()).get("officedocument", "")
    main = archive.find(linked, "xl/workbook.xml") or ""
    if not main.lower().endswith(".xml") or not (book := _xml(archive, main)).tag.endswith(
        "workbook"
    ):
        raise Refused("files.not_xlsx")
    links = _links(archive, main)
    shared = _shared(archive, book, dict(links.values()))
    sheets = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        link = {key.rpartition("}")[2]: value for key, value in entry.items()}["id"]
        kind, part = links.get(link, ("", ""))
        name, hidden = entry.attrib["name"], entry.get("state", "visible") != "visible"
        if kind == "worksheet":
            with archive.open(archive.find(part) or part) as stream:
                sheets.append(read_worksheet(stream, shared, str(path), name, hidden))
        elif link and not kind:
            raise LookupError(link)
    return sheets


def _xml(archive: _Archive, part: str) -> Element:
    from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]

    if archive.getinfo(part).file_size > _MAX_INDEX_BYTES:
        raise Refused("files.part_unpacked", part=part, megabytes=_MAX_INDEX_BYTES >> 20)
    root: Element = fromstring(archive.read(part), forbid_dtd=True)
    return root


def _links(archive: _Archive, part: str) -> dict[str, tuple[str, str]]:
    """The parts that a part refers to: for each id, its kind and its name."""
    folder, name = posixpath.split(_part_key(part))
    if (index := archive.find(f"{folder}/_rels/{name}.rels")) is None:
        return {}
    return {
        link.attrib["Id"]: (
            posixpath.basename(link.attrib["Type"]).lower(),
            posixpath.join(folder, link.attrib["Target"].replace("\\", "/")),
        )
        for link in _xml(archive, index)
    }


def _shared(archive: _Archive, book: Element, parts: dict[str, str]) -> Shared:
    def is_set(tag: str, attribute: str) -> bool:
        return any(e.get(attribute) in ("1", "true") for e in book.iterfind(f"{{*}}{tag}"))

    strings = []
    if part := archive.find(parts.get("sharedstrings", ""), "xl/sharedStrings.xml"):
        with archive.open(part) as stream:
            strings = read_strings(stream)
    styles = archive.find(parts.get("styles", ""), "xl/styles.xml")
    return Shared(
        strings=strings,
        formats=_time_formats(_xml(archive, styles)) if styles else {},
        from_1904=is_set("workbookPr", "date1904"),
        uncalculated=is_set("calcPr", "fullCalcOnLoad"),
    )


def _time_formats(styles: Element) -> dict[str, float]:
    """The cell styles that show a time, each with the days below which that is a length of time."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

    codes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | dict(BUILTIN_FORMATS)
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(entry.attrib["numFmtId"])] = entry.get("formatCode", "")
    formats: dict[str, float] = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(int(style.get("numFmtId", 0)), "")
        if is_date_format(code):
            shows_day = re.search("[dy]", re.sub(r'"[^"]*"|\[[^]]*\]', "", code.lower()))
            days = 1 if shows_day else _LONGEST_IN_HOURS
            formats[str(index)] = math.inf if is_timedelta_format(code) else days
    return formats
