"""Differences are real, whatever the search happens to find."""

import json
from dataclasses import replace

import pytest
from command import EXAMPLES, SMALL
from command import portsched as command
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from strategies import harbours

import portsched
from portsched import Berth, Downtime, Instance, Pile, Reclaimer, Ship
from portsched.studies.comparison.bottlenecks import bottleneck_cases
from portsched.studies.comparison.jobs import Job

HARBOUR = EXAMPLES / "harbour.toml"
QUICK = {"method": "drc", "keep": False, "workers": 1}


def rank(case):
    return [round(case.figures[name], 6) for name in (*case.plan.objective, "ship_time")]


def scaled(instance, number, factor):
    machines = list(instance.reclaimers)
    machine = machines[number % len(machines)]
    rate = machine.rate_t_h and machine.rate_t_h * factor
    machines[number % len(machines)] = replace(machine, rate_t_h=rate)
    return replace(instance, reclaimers=machines)


def down(instance, number, start, **more):
    id = instance.reclaimers[number % len(instance.reclaimers)].id
    outage = Downtime(resource=id, start=start, end=start + 60, **more)
    return replace(instance, downtime=[*instance.downtime, outage])


@settings(max_examples=15, phases=[Phase.generate])
@given(harbours(), st.integers(0, 5), st.integers(0, 100), st.sampled_from(["balanced", "cost"]))
def test_no_change_shows_none_and_help_and_harm_keep_their_sign(base, number, start, objective):
    cases = {
        "renamed": replace(base, terminal=replace(base.terminal, name="Another name")),
        "down long after": down(base, number, 10**7),
        "faster": scaled(base, number, 1.3),
        "never down": replace(base, downtime=()),
        "slower": scaled(base, number, 0.7),
        "down": down(base, number, start),
        "paused": down(base, number, start, pause=True),
    }
    first, *others = portsched.compare(base, cases, objective=objective, **QUICK).cases
    for case in others[:2]:
        assert (case.figures, dict(case.ships)) == (first.figures, {})
    assert all(rank(case) <= rank(first) for case in others[2:4])
    assert all(rank(case) >= rank(first) for case in others[4:])
    assert all(portsched.check(cases[case.name], case.plan) == [] for case in others)


def test_a_better_order_goes_to_the_base_and_from_there_to_the_others():
    """DRC gives the pile to the slow machine, whose turn comes first, if it is there."""
    base = Instance(
        reclaimers=[
            Reclaimer(id=id, speed_m_min=50, rate_t_h=rate, yards=["A"])
            for id, rate in (("Slow", 100), ("Fast", 1000))
        ],
        piles=[Pile(id="P", yard="A", from_m=0, to_m=10, tonnes=5000)],
        ships=[Ship(id="S", berthing=0, piles=["P"])],
    )
    cases = [replace(base, reclaimers=base.reclaimers[1:])]
    cases.append(down(base, 0, 10**7))
    result = portsched.compare(base, cases, **QUICK)
    assert result.base.balanced < portsched.solve(base, method="drc").balanced
    assert result.cases[-1].figures == result.base.figures


def two_machines(rate):
    """They load together only if their rates add up to 2,000 at most."""
    return Instance(
        reclaimers=[
            Reclaimer(id="R1", speed_m_min=50, rate_t_h=rate, yards=["A"]),
            Reclaimer(id="R2", speed_m_min=50, rate_t_h=1000, yards=["B"]),
        ],
        piles=[Pile(id=yard, yard=yard, from_m=0, to_m=10, tonnes=5000) for yard in "AB"],
        ships=[Ship(id="S", berthing=0, piles=[["A", "B"]], berth="Q")],
        berths=[Berth(id="Q", rate_t_h=2000)],
    )


@pytest.mark.parametrize(("old", "new", "word"), [(1000, 1100, "no gain"), (1100, 1000, "no loss")])
def test_a_rate_that_only_meets_the_loading_limit_makes_no_difference(old, new, word):
    base, case = portsched.compare(two_machines(old), [two_machines(new)], keep=False).cases
    assert case.plan.makespan != base.plan.makespan
    assert case.figures == base.figures
    assert case.remark.startswith(word)


def test_a_case_with_other_ships_says_so():
    base = portsched.load(SMALL)
    _, case = portsched.compare(base, [replace(base, ships=base.ships[1:])], **QUICK).cases
    assert case.remark.startswith("SH01 is in only one")


def test_the_base_plan_is_not_taken_for_history():
    base = portsched.load(SMALL)
    later = replace(base, terminal=replace(base.terminal, now=20))
    _, case = portsched.compare(base, [later], **QUICK).cases
    assert min(task.start for task in case.plan.tasks) >= 20
    assert case.figures.changes is None


def test_history_stays_in_every_case():
    base = portsched.load_actuals(EXAMPLES / "harbour.actuals.csv", portsched.load(HARBOUR))
    result = portsched.compare(base, [scaled(base, 0, 0.8), scaled(base, 2, 1.2)], **QUICK)
    now = result.base.now
    begun = {(t.pile, t.start) for t in result.base.tasks if t.start < now}
    assert begun
    for case in result.cases:
        assert {(t.pile, t.start) for t in case.plan.tasks if t.start < now} == begun
    outages = [edit.downtime[-1] for c, edit in bottleneck_cases(result.base) if c.change == "out"]
    assert min(outage.start for outage in outages) >= now


def test_the_work_grows_in_step_with_the_cases(monkeypatch):
    jobs, run = [], Job.run
    monkeypatch.setattr(Job, "run", lambda job, stop: jobs.append(job) or run(job, stop))
    monkeypatch.setattr("portsched.studies.comparison.exchange._PAIRS", 100)
    base = portsched.load(SMALL)
    portsched.compare(base, [down(base, n, n // 2) for n in range(60)], **QUICK)
    assert sum(job.search for job in jobs) == 62
    assert sum(len(job.orders) for job in jobs) < 60 * 25


def test_a_stopped_study_goes_on_and_a_damaged_result_is_made_again(tmp_path, monkeypatch):
    base = portsched.load(HARBOUR)
    cases, options = [scaled(base, n, 0.8) for n in range(4)], QUICK | {"keep": tmp_path}
    whole = portsched.compare(base, cases, **QUICK)

    def stop(stage, done, total):
        if done >= 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        portsched.compare(base, cases, progress=stop, **options)
    jobs, run = [], Job.run
    monkeypatch.setattr(Job, "run", lambda job, stop: jobs.append(job) or run(job, stop))
    assert portsched.compare(base, cases, **options) == whole
    assert sum(job.search for job in jobs) <= 3
    jobs.clear()
    assert portsched.compare(base, cases, **options) == whole
    assert jobs == []
    cut, changed, *_ = sorted(tmp_path.iterdir())
    cut.write_text(cut.read_text()[:50])
    changed.write_text(changed.read_text().replace('"rank": [', '"rank": [-'))
    assert portsched.compare(base, cases, **options) == whole
    assert len(jobs) == 2
    portsched.compare(base, cases, seed=2, **options)
    assert sum(job.search for job in jobs[2:]) == 6


def test_bottlenecks_are_ranked_and_say_the_day_and_what_has_no_rate(tmp_path):
    page, sheet = tmp_path / "study.html", tmp_path / "study.csv"
    options = "--method", "drc", "--no-keep", "--workers", 1, "-o", page, "-o", sheet
    result = command("compare", HARBOUR, "--bottlenecks", "--json", *options)
    base, *cases = json.loads(result.out)["cases"]
    assert result.status == 0
    changes = {(case["resource"], case["change"]) for case in cases}
    assert changes >= {(id, how) for id in ("RC01", "North", "TR2") for how in ("faster", "out")}
    assert ("CV1", "no_rate") in changes
    stakes = [
        (case["figures"]["ship_time"] - base["figures"]["ship_time"])
        * (1 if case["change"] == "out" else -1)
        for case in cases
    ]
    assert stakes == sorted(stakes, reverse=True)
    assert sum(cases[0]["ships"].values()) == stakes[0] > 0
    assert " Mar" in cases[0]["name"] and cases[0]["name"] in page.read_text(encoding="utf-8")
    assert len(sheet.read_text(encoding="utf-8").splitlines()) == len(cases) + 2


def test_a_bad_case_is_named_and_the_others_run(tmp_path):
    cases, page = tmp_path / "cases.toml", tmp_path / "study.html"
    cases.write_text('[[case]]\nname = "<b>Typo"\nremove.ships = ["SH9"]\n[[case]]\n')
    options = "--cases", cases, "--no-keep", "--method", "drc", "--workers", 1
    result = command("compare", SMALL, tmp_path / "gone.toml", *options, "--json", "-o", page)
    base, gone, typo, same = json.loads(result.out)["cases"]
    assert result.status == 2
    assert "error: <b>Typo: remove.ships: there is no row 'SH9'" in result.err
    assert {"figures", "error"} & {*gone, *typo} == {"error"}
    assert (same["name"], same["figures"]) == ("case 2", base["figures"])
    assert "<b>Typo" not in page.read_text(encoding="utf-8")
    assert "not run" in command("compare", SMALL, *options).out


def test_no_output_replaces_an_input(tmp_path):
    other = tmp_path / "other.json"
    portsched.write_instance(portsched.load(SMALL), other)
    for instances in (SMALL, other), (other, SMALL):
        assert command("compare", *instances, "--no-keep", "-o", other).status == 2
    assert portsched.load(other) == portsched.load(SMALL)
