"""One-file plugins on the command line, working and failing in every way."""

import importlib.metadata
import json
from pathlib import Path

import pytest
from command import SMALL, portsched, start

DRC = ("--method", "drc")


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PORTSCHED_CONFIG", raising=False)


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes a module the only installed plugin, under the package name site-package."""
    folder = tmp_path / "site_package-1.dist-info"
    folder.mkdir()
    (folder / "METADATA").write_text("Name: site-package\nVersion: 1\n")
    package = importlib.metadata.Distribution.at(folder)
    monkeypatch.setattr(importlib.metadata, "entry_points", lambda group: package.entry_points)
    return lambda module: (folder / "entry_points.txt").write_text(f"[portsched]\nx = {module}\n")


def plugin(hook, record, name="mine.py"):
    """Write a plugin that provides one record, and give the option that loads it."""
    Path(name).write_text(
        "from dataclasses import replace\nfrom portsched import *\n"
        f"@hookimpl\ndef portsched_{hook}():\n    yield {record}\n"
    )
    return f"--plugin={name}"


def assert_named_briefly(arguments, words, name="mine.py"):
    result = portsched(*arguments)
    assert result.status == 3
    assert name in result.err
    assert words in result.err
    assert "Traceback" not in result.err
    assert len(result.err.splitlines()) <= 4
    assert "Traceback" in portsched(*arguments, "--debug").err


def test_plugins_add_up_around_the_command_and_their_prints_stay_out_of_the_result():
    criterion = plugin("criteria", 'Criterion("big", lambda c: print("hello") or -c.tonnes)')
    writer = plugin("writers", 'Writer("n", [".n"], lambda p, f: f.write_text(p.method))', "w.py")
    result = portsched(
        criterion, "solve", SMALL, writer, *DRC, "--criterion=big", "-oa.n", "--json"
    )
    assert len(json.loads(result.out)["tasks"]) == 6
    assert "hello" in result.err
    assert Path("a.n").read_text() == "drc"
    listed = [line.split() for line in portsched("plugins", criterion, writer).out.splitlines()]
    assert ["big", "mine.py"] in listed
    assert ["n", ".n", "w.py"] in listed


@pytest.mark.parametrize(
    ("score", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[0] * (len(c) + 1)", "score"),
        ("c.tonnes * float('nan')", "NaN"),
        ("__import__('sys').exit(0)", "SystemExit"),
    ],
)
def test_failing_criterion_is_named_and_harms_no_other_run(score, words):
    option = plugin("criteria", f'Criterion("odd", lambda c: {score})')
    assert_named_briefly(["solve", SMALL, option, *DRC, "--criterion=odd"], words)
    assert portsched("solve", SMALL, option, *DRC).status == 0


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("None", "not a Plan"),
        ("replace(p := solve(r.instance, method='drc'), tasks=p.tasks[1:])", "invalid plan"),
        ("replace(solve(r.instance, method='drc'), lower_bound=1e6)", "claims a bound"),
        ("replace(solve(r.instance, method='drc'), lower_bound=float('nan'))", "claims a bound"),
    ],
)
def test_failing_method_is_named_and_nothing_is_written(answer, words):
    option = plugin("methods", f'Method("odd", lambda r: {answer})')
    assert_named_briefly(["solve", SMALL, option, "--method=odd", "-op.json"], words)
    assert not Path("p.json").exists()


@pytest.mark.parametrize(
    ("work", "words"), [("f.write_text('half') / 0", "ZeroDivisionError"), ("0", "wrote no file")]
)
def test_failing_writer_loses_neither_the_old_file_nor_the_other_outputs(work, words):
    option = plugin("writers", f'Writer("odd", [".odd"], lambda p, f: {work})')
    Path("a.odd").write_text("old")
    assert_named_briefly(["solve", SMALL, option, *DRC, "-oa.odd", "-ob.json"], words)
    assert Path("a.odd").read_text() == "old"
    assert portsched("check", SMALL, "b.json").status == 0


def test_sites_loader_comes_before_the_built_in_one():
    option = plugin("loaders", 'Loader("odd", [".toml"], lambda path: 1 / 0)')
    assert_named_briefly(["check", SMALL, option], "ZeroDivisionError")


def test_a_file_that_a_loader_declines_goes_to_the_built_in_one():
    option = plugin("loaders", 'Loader("odd", [".toml"], lambda path: 1 / 0, lambda path: False)')
    assert portsched("check", SMALL, option).status == 0


def test_of_two_writers_the_longer_extension_wins_and_a_draw_is_an_error():
    record = 'Writer("{0}", ["{1}"], lambda p, f: f.write_text("{0}"))'
    claims = {"a": ".txt", "b": ".run.txt", "c": ".TXT"}
    options = [plugin("writers", record.format(n, end), f"{n}.py") for n, end in claims.items()]
    assert portsched("solve", SMALL, *DRC, *options, "-op.run.txt").status == 0
    assert Path("p.run.txt").read_text() == "b"
    clash = "(plugin a.py) and writer 'c' (plugin c.py) both claim p.txt"
    assert_named_briefly(["solve", SMALL, *DRC, *options, "-op.txt"], clash, "a.py")


@pytest.mark.parametrize(
    ("hook", "record", "words"),
    [
        ("loaders", 'Loader("odd", None, print)', "extensions must be a list"),
        ("writers", 'Writer("odd", ".odd", print)', "extensions must be a list"),
        ("writers", 'Writer("odd", [None], print)', "extensions must be a list"),
        ("criteria", 'Criterion(print, "odd")', "name must be text"),
        ("criteria", "print", "must give portsched.Criterion records"),
        ("method", 'Method("odd", print)', "unknown hook 'portsched_method'"),
    ],
)
def test_a_malformed_record_is_refused_at_once_and_harms_no_other_run(hook, record, words):
    assert_named_briefly(["solve", SMALL, *DRC, plugin(hook, record)], words)
    Path("site.toml").write_text('plugins = ["mine.py"]')
    assert portsched("solve", SMALL, *DRC, "--config=site.toml", "-op.json").status == 0


def test_common_slips_are_named_with_their_line():
    for score, words in ("{}['ETA']", "'ETA' (mine.py, line 5)"), ("None", "returned None"):
        option = plugin("criteria", f'Criterion("odd", lambda c: {score})')
        assert_named_briefly(["solve", SMALL, *DRC, option, "--criterion=odd"], words)
    with Path("mine.py").open("a") as file:
        file.write("def portsched_writers(): pass\n")
    assert "portsched_writers is not marked" in portsched("plugins", option).err


def test_an_installed_plugin_that_fails_to_import_stops_only_runs_that_may_need_it(install):
    install("no_such_module")
    result = portsched("solve", SMALL, *DRC)
    assert result.status == 0
    assert "warning: plugin site-package failed to load" in result.err
    assert_named_briefly(["solve", SMALL, "--method=odd"], "no_such_module", "site-package")


@pytest.mark.parametrize("broken", [False, True])
def test_exact_says_how_to_get_it(install, broken):
    if broken:
        install("no_such_module")
    result = portsched("solve", SMALL, "--method=exact")
    assert result.status == 2
    assert "pip install ./plugins/portsched-cpsat" in result.err


@pytest.mark.parametrize("source", ["import no_such_module", "def (", "raise SystemExit"])
def test_file_that_fails_to_import_is_an_error_but_from_the_settings_a_warning(source):
    Path("mine.py").write_text(source)
    assert_named_briefly(["solve", SMALL, *DRC, "--plugin=mine.py"], "failed to load")
    Path("site.toml").write_text('plugins = ["mine.py", "gone.py"]')
    result = portsched("solve", SMALL, *DRC, "--config=site.toml")
    assert (result.status, result.err.count("warning: ")) == (0, 2)
    failures = portsched("plugins", "--config=site.toml").out.partition("Failed to load")[2]
    assert "mine.py" in failures
    assert "gone.py" in failures
    assert_named_briefly(["solve", SMALL, "--config=site.toml", "--method=odd"], "failed to load")


def test_two_plugins_that_claim_one_name_are_reported():
    both = [plugin("criteria", 'Criterion("odd", lambda c: c.end)', n) for n in ("a.py", "b.py")]
    clash = "criterion 'odd' (plugin a.py) and criterion 'odd' (plugin b.py) both claim the name"
    assert clash in portsched("plugins", *both).out
    result = portsched("solve", SMALL, *both, *DRC, "--criterion=odd")
    assert result.status == 3
    assert clash in result.err
    assert portsched("solve", SMALL, *both, *DRC).status == 0


def test_a_built_in_keeps_its_name():
    result = portsched("solve", SMALL, *DRC, plugin("methods", 'Method("drc", lambda r: 1 / 0)'))
    assert result.status == 0
    assert "plugin mine.py claims the name of method 'drc' (built in)" in result.err


def test_files_that_merely_lie_nearby_are_not_run():
    for name in ("portsched.toml", "site.toml"):
        Path(name).write_text('plugins = ["mine.py"]')
    plugin("criteria", 'Criterion("odd", lambda c: c.end)')
    assert "odd" not in portsched("plugins").out


def test_a_fresh_process_finds_an_installed_plugin(install, tmp_path):
    plugin("criteria", 'Criterion("odd", lambda c: c.end)')
    install("mine")
    out, _ = start("plugins", env={"PYTHONPATH": str(tmp_path)}).communicate()
    assert [b"odd", b"site-package"] in [line.split() for line in out.splitlines()]
