"""Tries an installed portsched, away from the source: Tubarão, and the starter workbook to HTML."""

import json
import subprocess
import sysconfig
import tempfile
from pathlib import Path

COMMAND = Path(sysconfig.get_path("scripts"), "portsched")
TUBARAO = Path(__file__).resolve().parents[1] / "examples" / "tubarao-2020-04.toml"


def run(folder: str, *arguments: str) -> bytes:
    return subprocess.check_output([COMMAND, *arguments], cwd=folder)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        drc = json.loads(run(folder, "solve", str(TUBARAO), "--json", "--method", "drc"))["figures"]
        assert (drc["makespan"], drc["ship_time"]) == (18_454, 14_733), drc
        search = json.loads(run(folder, "solve", str(TUBARAO), "--json"))["figures"]
        assert search["balanced"] < drc["balanced"], search
        run(folder, "init", "week.xlsx")
        run(folder, "solve", "week.xlsx", "-o", "plan.html")
        assert "<svg" in Path(folder, "plan.html").read_text(encoding="utf-8")
    print(f"Solved Tubarão ({search['balanced']}) and the starter workbook with {COMMAND}")


if __name__ == "__main__":
    main()
