"""The commands, their options and their exit statuses."""

import json
import os
import shutil
import signal
from contextlib import suppress
from pathlib import Path
from threading import Timer

import pytest
from command import EXAMPLES, SMALL, TUBARAO, portsched, start

import portsched as api
from portsched.language import notes

PUBLISHED = EXAMPLES / "tubarao-2020-04.published.csv"
DRC = ("--method", "drc")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PORTSCHED_CONFIG", raising=False)


@pytest.fixture
def no_solving(monkeypatch):
    monkeypatch.setattr(api, "solve", lambda *_, **__: pytest.fail("the search was started"))


def test_solve_writes_every_output_and_check_accepts_each_plan():
    names = ["p.json", "p.csv", "p.xlsx", "p.html", "p.svg"]
    result = portsched("solve", TUBARAO, *DRC, "--json", *(f"-o{name}" for name in names))
    printed = json.loads(result.out)
    assert result.status == 0
    assert (printed["figures"]["makespan"], printed["figures"]["ship_time"]) == (18454, 14733)
    assert printed == json.loads(Path("p.json").read_text(encoding="utf-8"))
    assert sorted(path.name for path in Path().iterdir()) == sorted(names)
    for name in names[:3]:
        result = portsched("check", TUBARAO, name, "--json")
        assert (result.status, json.loads(result.out)["violations"]) == (0, [])
        assert json.loads(result.out)["figures"] == printed["figures"]


def test_check_names_the_two_offending_piles_and_draws_the_plan():
    result = portsched("check", TUBARAO, PUBLISHED, "-o", "report.html")
    offenders = [line.split()[2] for line in result.out.splitlines() if line.startswith("rule ")]
    assert (result.status, offenders) == (1, ["B1016", "B1016a"])
    assert "B1016 starts 14 min before" in Path("report.html").read_text(encoding="utf-8")
    result = portsched("check", TUBARAO, PUBLISHED, "--json")
    violations = [(v["pile"], v["rule"]) for v in json.loads(result.out)["violations"]]
    assert (result.status, violations) == (1, [("B1016", 4), ("B1016a", 4)])


def test_check_without_a_plan_validates_the_instance():
    assert portsched("check", SMALL).out.endswith("The instance is valid.\n")
    assert json.loads(portsched("check", SMALL, "--json").out)["violations"] == []
    Path("bad.toml").write_text(
        SMALL.read_text().replace("= 400", "= -1").replace('"P05"]', '"Q"]')
    )
    result = portsched("check", "bad.toml", "--json")
    assert (result.status, result.out) == (2, "")
    assert result.err.count("error: bad.toml") == 2


def test_replanning_at_a_clock_time_in_place():
    portsched("solve", TUBARAO, *DRC, "-o", "p.json")
    now = ("--now", "2020-04-21 06:00")
    result = portsched("solve", TUBARAO, *DRC, "--from", "p.json", *now, "-o", "p.json")
    assert "Replanned at 2020-04-21 06:00" in result.out
    assert json.loads(Path("p.json").read_text(encoding="utf-8"))["now"] == 6120
    assert portsched("check", TUBARAO, "p.json").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve"], "INSTANCE"),
        (["solve", "nothing.toml"], "no such file"),
        (["solve", SMALL, "--method", "serch"], "did you mean 'search'"),
        (["solve", SMALL, "--objective", "makespan,trvel"], "did you mean 'travel'"),
        (["solve", SMALL, "--time-limit", "nan"], "time limit"),
        (["solve", SMALL, "--threads", "0"], "threads"),
        (["solve", SMALL, "--now", "5"], "--now needs --from"),
        (["solve", TUBARAO, "--from", PUBLISHED, "--now", "soon"], "--now: "),
        (["check", SMALL, "-o", "p.html"], "-o needs a PLAN"),
        (["check", SMALL, "--decimal", "x"], "decimal"),
        (["--date-order", "x", "check", SMALL], "date_order"),
        (["plugins", "--config", "nothing.toml"], "nothing.toml"),
        (["plugins", "--plugin", "nothing.py"], "no such plugin file"),
    ],
)
def test_bad_usage_exits_2(arguments, words):
    result = portsched(*arguments)
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_all_unwritable_outputs_are_found_before_the_search(no_solving):
    Path("taken.csv").mkdir()
    result = portsched("solve", SMALL, "-oa.json", "-ono/b.html", "-oc.pdf", "-otaken.csv")
    assert result.status == 2
    assert [line.split(": ")[1] for line in result.err.splitlines()] == [
        str(Path("no/b.html")),
        "c.pdf",
        "taken.csv",
    ]
    assert [path.name for path in Path().iterdir()] == ["taken.csv"]


def test_no_output_overwrites_an_input(no_solving):
    portsched("convert", SMALL, "week.json")
    shutil.copy(PUBLISHED, "mine.csv")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert portsched("solve", "week.json", "-o", Path("week.json").resolve()).status == 2
    assert portsched("convert", "week.json", "week.json", "--force").status == 2
    assert portsched("check", TUBARAO, "mine.csv", "-o", "mine.csv").status == 2
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize("out", ["week.toml", "week", "week.v2/"])
def test_init_and_convert_replace_only_when_asked(out):
    assert portsched("convert", SMALL, out).status == 0
    assert "--force" in portsched("init", out).err
    assert api.load(out) == api.load(SMALL)
    assert portsched("init", out, "--force").status == 0
    assert api.load(out) != api.load(SMALL)
    assert portsched("solve", out, *DRC).status == 0


def test_settings_give_defaults_that_options_override(monkeypatch):
    Path("site.toml").write_text('[defaults]\nmethod = "drc"\nobjective = ["travel"]\n')
    expected = "Method drc, objective travel."
    assert expected in portsched("--config", "site.toml", "solve", SMALL).out
    assert expected in portsched("solve", SMALL, "--config", "site.toml").out
    monkeypatch.setenv("PORTSCHED_CONFIG", "site.toml")
    assert expected in portsched("solve", SMALL).out
    result = portsched("solve", SMALL, "--objective", "makespan, travel")
    assert "Method drc, objective makespan, then travel." in result.out


def test_unexpected_exception_is_short_unless_debug(monkeypatch):
    monkeypatch.setattr(api, "solve", lambda *_, **__: 1 / 0)
    result = portsched("solve", SMALL)
    assert (result.status, len(result.err.splitlines())) == (3, 2)
    assert "internal failure: ZeroDivisionError" in result.err
    assert "Traceback" in portsched("--debug", "solve", SMALL).err


def test_version():
    assert portsched("--version") == (0, f"portsched {api.__version__}\n", "")


def test_output_that_is_not_utf_8_and_no_heavy_imports():
    environment = {"PYTHONIOENCODING": "ascii", "PYTHONPROFILEIMPORTTIME": "1"}
    process = start("solve", TUBARAO, *DRC, env=environment)
    out, err = process.communicate()
    assert process.returncode == 0
    assert b"18,454" in out
    imported = {line.split()[-1] for line in err.decode().splitlines()}
    assert "click" in imported
    assert not imported & {"rich", "openpyxl", "jinja2", "babel"}
    unused = ("model.risk", "model.comparison", "solver.tuning", "writers.plan", "writers.handover")
    assert not imported & {f"portsched.{name}" for name in unused}


def test_closed_pipe_loses_neither_the_plan_nor_the_status():
    reader, writer = os.pipe()
    os.close(reader)
    process = start("check", TUBARAO, PUBLISHED, "-o", "p.json", stdout=writer)
    os.close(writer)
    assert process.communicate()[1].splitlines() == [b"Wrote p.json"]
    assert process.returncode == 1


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_ctrl_c_still_writes_the_plan():
    instance = EXAMPLES.parent / "benchmarks" / "suite" / "full-240.toml"
    screen, terminal = os.openpty()
    arguments = ("solve", instance, "--time-limit", 600, "--threads", 1, "-o", "p.json")
    with start(*arguments, stderr=terminal, env={"TERM": "xterm"}) as process:
        watchdog = Timer(60, process.kill)
        watchdog.start()
        try:
            os.close(terminal)
            shown = b""
            while b"gap" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            with suppress(OSError):  # Linux raises once the process has closed the terminal.
                while os.read(screen, 4096):
                    pass
            out, _ = process.communicate()
        finally:
            watchdog.cancel()
            process.kill()
            os.close(screen)
    assert process.returncode == 0
    assert b"Gain over DRC" in out
    assert portsched("check", instance, "p.json").status == 0


def test_one_ctrl_c_after_the_search_does_not_lose_the_plan(monkeypatch):
    write = api.write

    def interrupted(*arguments, **keywords):
        signal.raise_signal(signal.SIGINT)
        write(*arguments, **keywords)

    monkeypatch.setattr(api, "write", interrupted)
    result = portsched("solve", SMALL, *DRC, "-oa.json", "-ob.json")
    assert (result.status, [path.name for path in Path().iterdir()]) == (130, ["a.json"])
    assert "press Ctrl-C again" in result.err


@pytest.mark.parametrize("name", ["new.json", "new.csv", "new.xlsx"])
def test_check_accepts_a_replanned_file_whose_history_breaks_a_rule(name):
    now = ("--now", "2020-04-21 06:00")
    assert portsched("solve", TUBARAO, *DRC, "--from", PUBLISHED, *now, "-o", name).status == 0
    assert "valid: apart from its history" in portsched("check", TUBARAO, name).out


def test_routine_notes_fold_into_one_line_unless_verbose(monkeypatch):
    def load(path, load=api.load, **options):
        for number in range(3):
            notes.note(f"synonym {number}", routine=True)
        notes.warn("look here")
        notes.note("a choice")
        notes.warn("look here")
        return load(path)

    monkeypatch.setattr(api, "load", load)
    *others, folded = portsched("check", SMALL).err.splitlines()
    assert others == ["warning: look here", "note: a choice"]
    assert folded.startswith("note: 3 routine") and "--verbose" in folded
    listed = [f"note: synonym {number}" for number in range(3)]
    assert portsched("check", SMALL, "--verbose").err.splitlines() == listed + others


def test_ctrl_c_during_the_imports_prints_no_traceback(tmp_path):
    """The key is pressed in the import of the first module that is not needed to catch it."""
    Path("sitecustomize.py").write_text(
        "import signal, sys\n"
        "def press(event, arguments):\n"
        "    if event == 'import' and arguments[0] in ('click', 'pluggy', 'portsched.model'):\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(press)\n"
    )
    source = Path(api.__file__).parents[1]
    process = start("solve", SMALL, env={"PYTHONPATH": f"{tmp_path}{os.pathsep}{source}"})
    assert (process.communicate(), process.returncode) == ((b"", b""), 130)
