"""The small port as sheets, and ways to save and change it, for the tests of the readers."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

import portsched
from portsched.language import notes

EXAMPLES = Path(__file__).parents[2] / "examples"

RECLAIMERS = "id,speed_m_min,rate_t_h,yards\nR1,12,3000,A\nR2,10,2400,B\n"
PILES = "id,yard,from_m,to_m,tonnes\nP1,A,0,20,4000\nP2,A,30,60,6000\nP3,B,10,20,2000\n"
SHIPS = 'id,berthing,piles\nS1,0,"P1, P3"\nS2,5,P2\n'
TABLES = {"reclaimers": RECLAIMERS, "piles": PILES, "ships": SHIPS}


def folder(tmp_path, **changed):
    """A folder of the three tables with some changed, added, or (for None) left out."""
    path = tmp_path / f"week{len(list(tmp_path.iterdir()))}"
    path.mkdir()
    for name, text in (TABLES | changed).items():
        if text is not None:
            (path / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def workbook():
    book = openpyxl.Workbook()
    book.remove(book.active)
    sheets = {
        "reclaimers": [["R1", 12, 3000, "A"], ["R2", 10, 2400, "B"]],
        "piles": [["P1", "A", 0, 20, 4000], ["P2", "A", 30, 60, 6000], ["P3", "B", 10, 20, 2000]],
        "ships": [["S1", 0, "P1, P3"], ["S2", 5, "P2"]],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in [TABLES[name].split("\n")[0].split(","), *rows]:
            sheet.append(row)
    return book


def saved(book, tmp_path):
    book.save(tmp_path / "week.xlsx")
    return tmp_path / "week.xlsx"


def edited(path, part, old, new):
    """The workbook with a change to its XML that openpyxl cannot make."""
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as source:
        assert old in source.read(part)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as target:
            for name in source.namelist():
                data = source.read(name)
                target.writestr(name, data.replace(old, new) if name == part else data)
    return path


def clean():
    """The instance that the unchanged tables give."""
    return portsched.Instance(
        reclaimers=[
            portsched.Reclaimer(id="R1", speed_m_min=12, rate_t_h=3000, yards=["A"]),
            portsched.Reclaimer(id="R2", speed_m_min=10, rate_t_h=2400, yards=["B"]),
        ],
        piles=[
            portsched.Pile(id="P1", yard="A", from_m=0, to_m=20, tonnes=4000),
            portsched.Pile(id="P2", yard="A", from_m=30, to_m=60, tonnes=6000),
            portsched.Pile(id="P3", yard="B", from_m=10, to_m=20, tonnes=2000),
        ],
        ships=[
            portsched.Ship(id="S1", berthing=0, piles=["P1", "P3"]),
            portsched.Ship(id="S2", berthing=5, piles=["P2"]),
        ],
    )


def problems(path, **settings):
    with pytest.raises(portsched.InputError) as caught:
        portsched.load(path, settings=portsched.Settings(**settings))
    return caught.value.problems


def only_problem(path, **settings):
    """The text of the one fault that a file must give."""
    found = problems(path, **settings)
    assert len(found) == 1, "\n".join(map(str, found))
    return str(found[0])


def warnings(caplog):
    return "\n".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")


def told(path, level):
    """The notes of one level that reading a file gives."""
    with notes.held() as said:
        portsched.load(path)
    return [note.text for note in said if note.level == level]
