"""Tries an installed portsched, away from the source: Tubarão, the starter and the board."""

import json
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

COMMAND = Path(sysconfig.get_path("scripts"), "portsched")
TUBARAO = Path(__file__).resolve().parents[1] / "examples" / "tubarao-2020-04.toml"


def run(folder: str, *arguments: str) -> bytes:
    return subprocess.check_output([COMMAND, *arguments], cwd=folder)


def serve(folder: str) -> None:
    """The board's templates, scripts and examples are all in the package."""
    command = [COMMAND, "serve", "--no-browser", "--work", folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address, direct = server.stdout.readline().strip(), build_opener(ProxyHandler({}))
            for path in "", "static/board.js", "static/board.css", "report.js":
                direct.open(address + path).close()
            step = f"{address}example?revision=0", b'{"name": "harbour"}'
            with direct.open(Request(*step, {"Content-Type": "application/json"})) as view:
                assert json.load(view)["screen"] == "ready"
        finally:
            server.kill()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        drc = json.loads(run(folder, "solve", str(TUBARAO), "--json", "--method", "drc"))["figures"]
        assert (drc["makespan"], drc["ship_time"]) == (18_454, 14_733), drc
        search = json.loads(run(folder, "solve", str(TUBARAO), "--json"))["figures"]
        assert search["balanced"] < drc["balanced"], search
        run(folder, "init", "week.xlsx")
        run(folder, "solve", "week.xlsx", "-o", "plan.html")
        assert "<svg" in Path(folder, "plan.html").read_text(encoding="utf-8")
        serve(folder)
    print(f"Solved Tubarão ({search['balanced']}) and the starter workbook with {COMMAND}")


if __name__ == "__main__":
    main()
