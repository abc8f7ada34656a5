"""The files that a planner takes away. They are made in a temporary folder, so none is replaced."""

from __future__ import annotations

import re
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from portsched.language import say
from portsched.session.desk.work import Work
from portsched.session.session import Session


def download(session: Session, work: Work, kind: str) -> tuple[str, bytes]:
    """A name and the content of the `workbook` with the edits, the Excel `plan` or the `report`."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "report.html" if kind == "report" else "book.xlsx")
        if kind == "workbook":
            session.save(work.edited, str(path))
        else:
            session.write(work.planned, path)
        source = work.reading.source
        stem = PurePath(source.name).stem if len(source.names) < 2 else say("board.file_week")
        stem = re.sub(r"[^\w .-]+", "_", stem)
        return say(f"board.file_{kind}", name=stem) + path.suffix, path.read_bytes()
