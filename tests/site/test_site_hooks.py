"""A site's preparers, objectives and audits, on the command line and from Python."""

import json
import pickle
from dataclasses import replace
from pathlib import Path

import pytest
from command import SMALL, portsched

import portsched as api
from portsched._registry import Registry, registry

DRC = ("--method", "drc")
LATER = "lambda i: replace(i, ships=[replace(s, berthing=s.berthing + 100) for s in i.ships])"
DOUBLE = "lambda i: replace(i, ships=[replace(s, berthing=s.berthing * 2) for s in i.ships])"
BY_MACHINE = "lambda i, pile, machine: pile.tonnes * (machine.id == 'RC01')"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """With no plugin installed, and none left behind."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PORTSCHED_CONFIG", raising=False)
    monkeypatch.setattr("portsched._registry._installed", tuple)
    registry.cache_clear()
    yield
    registry.cache_clear()


def plugin(name="mine.py", **hooks):
    """Write a plugin whose hooks give these records, and give the option that loads it."""
    text = "from dataclasses import replace\nfrom portsched import *\n"
    for hook, records in hooks.items():
        text += f"@hookimpl\ndef portsched_{hook}():\n    return [{records}]\n"
    Path(name).write_text(text)
    return f"--plugin={name}"


def use(name="mine.py", **hooks):
    plugin(name, **hooks)
    api.load_plugin(name)


def berthings(instance):
    return [ship.berthing for ship in instance.ships]


def assert_named(result, who, words, status=3):
    assert result.status == status
    assert f"{who} (plugin mine.py)" in result.err
    assert words in result.err
    assert len(result.err.splitlines()) <= 2


def test_preparers_run_once_in_the_order_of_loading():
    as_read = api.load(SMALL)
    use("z.py", preparers=f"Preparer('later', {LATER}), Preparer('double', {DOUBLE})")
    use("a.py", preparers=f"Preparer('again', {LATER})")
    instance = api.load(SMALL)
    assert berthings(instance) == [(time + 100) * 2 + 100 for time in berthings(as_read)]
    assert instance.preparers == ("later", "double", "again")
    assert api.prepare(as_read) == api.prepare(pickle.loads(pickle.dumps(replace(instance))))
    assert api.load(SMALL, prepare=False) == as_read
    assert as_read.preparers == ()


def test_installed_preparers_run_in_the_order_of_their_packages(monkeypatch):
    class Entry:
        dist = None

        def __init__(self, name):
            self.name = name

        def load(self):
            return self

        @api.hookimpl
        def portsched_preparers(self):
            yield api.Preparer(self.name, lambda instance: instance)

    monkeypatch.setattr("portsched._registry._installed", lambda: map(Entry, "bCa"))
    assert [entry.item.name for entry in Registry().provided(api.Preparer)] == ["a", "b", "C"]


def test_what_a_loader_or_a_preparer_loads_itself_is_not_prepared():
    as_read, base = api.load(SMALL), f"load({str(SMALL)!r})"
    use(
        loaders=f"Loader('mine', ['.mine'], lambda path: {base})",
        preparers=f"Preparer('later', lambda i: {base} and ({LATER})(i))",
    )
    Path("week.mine").touch()
    assert api.load("week.mine", prepare=False) == as_read
    assert berthings(api.load("week.mine")) == [time + 100 for time in berthings(as_read)]


def test_convert_and_init_write_the_instance_as_it_was_read():
    option = plugin(preparers="Preparer('fails', lambda i: 1 / 0)")
    assert portsched("convert", SMALL, "out.toml", option).status == 0
    assert portsched("init", "new.toml", option).status == 0
    assert api.load("out.toml") == api.load(SMALL)
    assert_named(portsched("check", SMALL, option), "preparer 'fails'", "ZeroDivisionError")


def test_a_prepared_instance_still_spares_its_file():
    portsched("convert", SMALL, "week.json")
    anew = "lambda i: Instance(reclaimers=i.reclaimers, piles=i.piles, ships=i.ships)"
    option = plugin(preparers=f"Preparer('anew', {anew})")
    assert portsched("solve", "week.json", *DRC, "-o", "week.json", option).status == 2
    assert api.load("week.json") == api.load(SMALL)


@pytest.mark.parametrize(
    ("body", "words", "status"),
    [
        ("None", "it returned a NoneType, not an Instance", 3),
        ("replace(i, piles=[])", "it made an invalid instance: ships, row 1", 3),
        ("exec('raise InputError(\"no such product\")')", "no such product", 2),
    ],
)
def test_a_preparer_that_fails_is_named(body, words, status):
    option = plugin(preparers=f"Preparer('bad', lambda i: {body})")
    assert_named(portsched("solve", SMALL, option), "preparer 'bad'", words, status)


def test_two_preparers_of_one_name_are_refused():
    options = [plugin(name, preparers=f"Preparer('later', {LATER})") for name in ("a.py", "b.py")]
    result = portsched("check", SMALL, *options)
    assert result.status == 3
    assert "both claim the name 'later'" in result.err


@pytest.mark.parametrize("file", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_plan_file_records_its_preparers_and_the_objective(file):
    option = plugin(
        preparers=f"Preparer('Later on', {LATER}), Preparer('b, c', lambda i: i)",
        objectives=f"Objective('EnergiaElétrica-2', {BY_MACHINE})",
    )
    asked = ("--objective", "energiaelétrica-2,makespan")
    made = json.loads(portsched("solve", SMALL, *DRC, *asked, option, "-o", file, "--json").out)
    assert made["preparers"] == ["Later on", "b, c"]
    assert made["objective"] == ["EnergiaElétrica-2", "makespan"]
    with_it = portsched("check", SMALL, file, option, "--json")
    assert (with_it.status, with_it.err) == (0, "")
    assert json.loads(with_it.out)["figures"] == made["figures"]
    without = portsched("check", SMALL, file, "--json")
    assert (without.status, json.loads(without.out)["objective"]) == (0, ["makespan"])
    assert "made with the preparers 'Later on'" in without.err
    assert "no plugin here provides this plan's objective" in without.err


def test_a_site_objective_stands_among_the_figures_only_when_it_is_used():
    option = plugin(objectives=f"Objective('energy', {BY_MACHINE}, lambda i, ship: 0.5)")
    Path("site.toml").write_text('plugins = ["mine.py"]\n[defaults]\nobjective = "energy"\n')
    plan = json.loads(portsched("solve", SMALL, *DRC, "--config", "site.toml", "--json").out)
    tonnes = sum(task["tonnes"] for task in plan["tasks"] if task["reclaimer"] == "RC01")
    assert plan["figures"]["energy"] == tonnes + plan["figures"]["ship_time"] / 2
    assert "the site's own cost" in portsched("solve", SMALL, *DRC, "--config", "site.toml").out
    assert "energy" not in portsched("solve", SMALL, *DRC, option, "--json").out
    assert "energy" in portsched("solve", SMALL, "--objective", "enrgy", option).err


def test_a_cost_is_asked_once_for_each_way_to_do_a_task(capsys):
    instance = api.load(SMALL)
    use(objectives="Objective('once', lambda i, p, m: print(p.id, m.id) or 1)")
    api.write(api.solve(instance, method="drc", objective="once"), "plan.json")
    pairs = [f"{pile.id} {m}" for pile in instance.piles for m in instance.reclaim_options(pile.id)]
    assert sorted(capsys.readouterr().out.splitlines()) == sorted(pairs)
    replan = ("--from", "plan.json", "--now", 5, "--objective", "once", "--plugin=mine.py")
    said = portsched("solve", SMALL, *DRC, *replan).err.splitlines()
    assert sorted(line for line in said if line in pairs) == sorted(pairs)


@pytest.mark.parametrize("value", ["float('nan')", "-float('inf')", "'3'", "None", "1e300", "[1]"])
@pytest.mark.parametrize(
    ("cost", "words"), [("task_cost", "reclaiming P01"), ("ship_cost", "minute of ship SH01")]
)
def test_a_cost_that_is_no_number_is_named(cost, words, value):
    option = plugin(objectives=f"Objective('bad', {cost}=lambda *records: {value})")
    assert_named(portsched("solve", SMALL, "--objective", "bad", option), "objective 'bad'", words)


def test_only_a_task_may_have_a_negative_cost():
    option = plugin(objectives="Objective('a', lambda *r: -1), Objective('b', None, lambda *r: -1)")
    plan = json.loads(portsched("solve", SMALL, *DRC, "--objective", "a", option, "--json").out)
    assert plan["figures"]["a"] == -6
    assert_named(portsched("solve", SMALL, "--objective", "b", option), "objective 'b'", "not -1")


@pytest.mark.parametrize(
    ("record", "words"),
    [("Objective('a,b', print)", "must be one word"), ("Objective('a')", "needs a task_cost")],
)
def test_an_objective_that_cannot_work_does_not_load(record, words):
    result = portsched("plugins", plugin(objectives=record))
    assert result.status == 3
    assert words in result.err


def test_our_objectives_keep_their_names():
    option = plugin(objectives="Objective('Travel', lambda *r: 1 / 0)")
    result = portsched("solve", SMALL, *DRC, "--objective", "Travel", option)
    assert result.status == 0
    assert "claims the name of objective 'Travel' (built in)" in result.err


def test_findings_are_warnings_for_solve_and_a_failure_for_check():
    option = plugin(audits="Audit('crew', lambda plan: [Finding('no <b>crew', ship='SH02')])")
    made = portsched("solve", SMALL, *DRC, "-o", "plan.json", option)
    assert made.status == 0
    assert "warning: audit 'crew', SH02: no <b>crew" in made.err
    assert "solve did not plan for it" in made.err
    assert "crew, SH02: no <b>crew" in made.out
    remarks = [{"kind": "finding", "message": "no <b>crew", "ship": "SH02", "source": "crew"}]
    assert json.loads(Path("plan.json").read_text())["remarks"] == remarks
    checked = portsched("check", SMALL, "plan.json", option)
    assert checked.status == 1
    assert "fails the site's audits" in checked.out
    assert "keeps every rule" not in checked.out
    as_json = portsched("check", SMALL, "plan.json", option, "--json")
    assert (as_json.status, json.loads(as_json.out)["remarks"]) == (1, remarks)
    assert portsched("check", SMALL, "plan.json").status == 0


@pytest.mark.parametrize(
    ("answer", "places"),
    [
        ("None", []),
        ("[]", []),
        ("'m'", [(None, None)]),
        ("('m', 'm')", [(None, None)] * 2),
        ("Finding('m', task)", [("P01", "SH01")]),
        ("(task, 'm')", [("P01", "SH01")]),
        ("iter([(ship, 'm'), {'message': 'm', 'pile': 'P02'}])", [(None, "SH02"), ("P02", None)]),
        ("[Finding('m', ship=ship)]", [(None, "SH02")]),
        ("[Violation(rule=0, pile='P02', message='m')]", [("P02", None)]),
    ],
)
def test_an_audit_may_answer_in_many_ways(answer, places):
    task = "next(task for task in plan.tasks if task.pile == 'P01')"
    body = f"(lambda task, ship: {answer})({task}, plan.instance.ship('SH02'))"
    use(audits=f"Audit('a', lambda plan: {body})")
    plan = api.audit(api.solve(api.load(SMALL), method="drc"))
    assert [(found.pile, found.ship) for found in plan.findings] == places
    assert all((found.message, found.source) == ("m", "a") for found in plan.findings)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("[7]", "it gave 7, not a portsched.Finding"),
        ("Finding('m', 'P01')", "must be one of plan.tasks"),
        ("Finding('m', ship='SH09')", "names the ship 'SH09'"),
    ],
)
def test_an_audit_that_fails_is_named(answer, words):
    option = plugin(audits=f"Audit('bad', lambda plan: {answer})")
    assert_named(portsched("solve", SMALL, *DRC, option), "audit 'bad'", words)


def test_an_audit_that_trips_over_a_broken_plan_does_not_hide_its_violations():
    Path("plan.csv").write_text("pile,reclaimer,start,end\nP99,RC01,0,5\n")
    option = plugin(audits="Audit('a', lambda plan: plan.instance.pile(plan.tasks[0].pile).extra)")
    result = portsched("check", SMALL, "plan.csv", option)
    assert result.status == 1
    assert "audit 'a' (plugin mine.py) failed: KeyError" in result.err
    assert "P99" in result.out


def test_a_method_that_calls_solve_repeats_no_question_and_no_warning():
    again = "solve(r.instance, method='drc', objective=r.objective, earlier=r.earlier, now=r.now)"
    option = plugin(
        methods=f"Method('again', lambda r: {again})",
        objectives="Objective('once', None, lambda i, ship: print('asked', ship.id) or 1)",
        audits="Audit('a', lambda plan: 'no crew')",
    )
    portsched("solve", SMALL, *DRC, "-o", "plan.json")
    late = "--from=plan.json", "--now=9000"
    said = portsched("solve", SMALL, "--method=again", "--objective=once", *late, option).err
    assert [said.count(words) for words in ("asked SH01", "no crew", "check the date")] == [1] * 3


@pytest.mark.parametrize("name", ["small-port", "tubarao-2020-04"])
def test_a_site_objective_that_equals_ship_time_gets_as_good_a_plan(name):
    instance = api.load(SMALL.with_stem(name))
    use(objectives="Objective('mine', ship_cost=lambda i, ship: 1)")
    ours, mine = (api.solve(instance, objective=name) for name in ("ship_time", "mine"))
    assert mine.figures["mine"] == mine.ship_time == ours.ship_time
    assert mine.lower_bound == pytest.approx(ours.lower_bound, abs=1)


def test_the_new_kinds_are_listed():
    records = {"preparers": "Preparer('p1', id)", "objectives": "Objective('o1', id)"}
    listed = portsched("plugins", plugin(**records, audits="Audit('a1', id)")).out.split("\n\n")
    for title, name in ("Preparers", "p1"), ("Objectives", "o1"), ("Audits", "a1"):
        (section,) = (section for section in listed if section.startswith(title))
        assert section.splitlines()[-1].split() == [name, "mine.py"]
