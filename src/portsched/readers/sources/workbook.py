"""An .xlsx or .xlsm file as sheets: the archive, its limits and its shared parts."""

from __future__ import annotations

import io
import posixpath
import zipfile
import zlib
from pathlib import Path
from typing import TYPE_CHECKING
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
_EAST_ASIAN_DATES = (*range(27, 37), *range(50, 59))


def read_workbook(path: Path) -> list[Sheet]:
    """Every worksheet, with formulas as their saved values."""
    data = read_bytes(path)
    if data.startswith(OLE):
        is_locked = "EncryptedPackage".encode("utf-16-le") in data
        raise refusal(path, "files.password" if is_locked else "files.xls_or_password")
    if not data.startswith(ZIP):
        raise refusal(path, "files.not_xlsx")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _sheets(path, archive)
    except Refused as error:
        raise refusal(path, error.code, **error.values) from None
    except _DAMAGE as error:
        raise refusal(path, "files.damaged_workbook") from error


def _sheets(path: Path, archive: zipfile.ZipFile) -> list[Sheet]:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise Refused("files.workbook_unpacked", megabytes=MAX_UNPACKED_BYTES >> 20)
    main = dict(_links(archive, "").values()).get("officeDocument", "")
    if not main.endswith(".xml") or not (book := _xml(archive, main)).tag.endswith("workbook"):
        raise Refused("files.not_xlsx")
    links = _links(archive, main)
    shared = _shared(archive, book, dict(links.values()))
    sheets = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        link = {key.rpartition("}")[2]: value for key, value in entry.items()}["id"]
        kind, part = links.get(link, ("", ""))
        if kind == "worksheet":
            hidden = entry.get("state", "visible") != "visible"
            with archive.open(part) as stream:
                sheets.append(
                    read_worksheet(stream, shared, str(path), entry.attrib["name"], hidden)
                )
    return sheets


def _xml(archive: zipfile.ZipFile, part: str) -> Element:
    from defusedxml.ElementTree import fromstring  # type: ignore[import-untyped]

    if archive.getinfo(part).file_size > _MAX_INDEX_BYTES:
        raise Refused("files.part_unpacked", part=part, megabytes=_MAX_INDEX_BYTES >> 20)
    root: Element = fromstring(archive.read(part), forbid_dtd=True)
    return root


def _links(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """The parts that a part refers to: for each id, its kind and its name in the archive."""
    folder, name = posixpath.split(part)
    index = posixpath.join(folder, "_rels", f"{name}.rels")
    if index not in archive.namelist():
        return {}
    return {
        link.attrib["Id"]: (
            posixpath.basename(link.attrib["Type"]),
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in _xml(archive, index)
    }


def _shared(archive: zipfile.ZipFile, book: Element, parts: dict[str, str]) -> Shared:
    def is_set(tag: str, attribute: str) -> bool:
        return any(e.get(attribute) in ("1", "true") for e in book.iterfind(f"{{*}}{tag}"))

    present = set(archive.namelist())
    strings = []
    if parts.get("sharedStrings") in present:
        with archive.open(parts["sharedStrings"]) as stream:
            strings = read_strings(stream)
    return Shared(
        strings=strings,
        formats=_time_formats(_xml(archive, parts["styles"]))
        if parts.get("styles") in present
        else {},
        from_1904=is_set("workbookPr", "date1904"),
        uncalculated=is_set("calcPr", "fullCalcOnLoad"),
    )


def _time_formats(styles: Element) -> dict[str, bool]:
    """The cell styles that show a time, each with whether it is a length of time."""
    from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

    codes = dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd") | dict(BUILTIN_FORMATS)
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        codes[int(entry.attrib["numFmtId"])] = entry.get("formatCode", "")
    formats = {}
    for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(int(style.get("numFmtId", 0)), "")
        if is_date_format(code):
            formats[str(index)] = is_timedelta_format(code)
    return formats
