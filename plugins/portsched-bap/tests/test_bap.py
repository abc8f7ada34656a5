import logging

import portsched_bap
import pytest

import portsched

# S2 is short, and only berth 1 takes it: the best plan lets it go before S1, which came first.
CASE = "3\n2\n0 1 2\n3 0\n10 99999\n2 99999\n9 4\n50 60\n40 70 80\n"


@pytest.fixture
def case(tmp_path):
    def case(text=CASE, name="case.txt"):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return case


def test_by_default_a_berth_is_a_machine(case, monkeypatch):
    monkeypatch.delenv("PORTSCHED_BAP", raising=False)
    instance = portsched.load(case())
    assert [(ship.berthing, instance.berths_for(ship.id)) for ship in instance.ships] == [
        (0, ()),
        (1, ()),
        (2, ()),
    ]
    options = [instance.reclaim_options(pile.id) for pile in instance.piles]
    assert options == [{"M1": 10}, {"M1": 2}, {"M1": 9, "M2": 4}]
    assert instance.outages(["M1"]).tolist() == [[0, 3]]


def test_a_variable_asks_for_real_berths_in_any_order(case, monkeypatch):
    monkeypatch.setenv("PORTSCHED_BAP", "berths")
    instance = portsched.load(case())
    assert instance == portsched_bap.load(case(), "berths")
    ways = [(mode.berth, mode.reclaimer, mode.minutes) for mode in instance.modes("S3")]
    assert ways == [("B1", "M1", 9), ("B2", "M2", 4)]
    assert instance.may_overtake("S3", "S1")
    assert instance.outages(["B1"]).tolist() == [[0, 3]]


@pytest.mark.parametrize("form", portsched_bap.FORMS)
@pytest.mark.parametrize(
    ("weights", "objective", "value"),
    [("", "ship_time", 23), ("1 1 1", "ship_time", 23), ("9 1 2", "demurrage", 9 * 15 + 4 + 8)],
)
def test_both_forms_value_a_plan_as_the_case_does(case, form, weights, objective, value):
    instance = portsched_bap.load(case(CASE + weights), form)
    rows = [("S2", "M1", 3, 5), ("S1", "M1", 5, 15), ("S3", "M2", 2, 6)]
    tasks = [
        portsched.Task(pile=p, reclaimer=m, start=a, end=b, berth=instance_berth(form, m))
        for p, m, a, b in rows
    ]
    plan = portsched.evaluate(portsched.Plan(instance=instance, tasks=tasks))
    assert (plan.violations, instance.terminal.objective) == ((), (objective,))
    assert plan.figures[objective] == value


def instance_berth(form, machine):
    return machine.replace("M", "B") if form == "berths" else None


def test_what_cannot_be_stated_is_said(case, caplog):
    with caplog.at_level(logging.INFO, "portsched"):
        portsched.load(case())
    assert (
        "closing times and deadlines, the first at 40, are audited, but not planned for"
        in caplog.text
    )


@pytest.mark.parametrize("form", portsched_bap.FORMS)
def test_the_best_plan_overtakes_and_is_held_to_closing_times_and_deadlines(case, form):
    plan = portsched.solve(portsched_bap.load(case(), form))
    assert (plan.ship_time, plan.findings) == (23, ())
    tight = case(CASE.replace("50 60\n40 70 80", "14 6\n15 5 5"))
    assert [
        (f.ship, f.message) for f in portsched.solve(portsched_bap.load(tight, form)).findings
    ] == [
        ("S3", "it ends at 6, after its deadline at 5"),
        ("S1", "it ends at 15, after its berth closes at 14"),
    ]


def test_line_ends_make_no_difference(case):
    assert portsched.load(case("\ufeff" + CASE.replace("\n", " \r\n"))) == portsched.load(case())


def test_other_text_files_are_passed_on(case):
    with pytest.raises(portsched.InputError) as refusal:
        portsched.load(case("time,height_m\n1,2\n", "tides.txt"))
    assert "whole number" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "the file must begin with the numbers of ships and berths"),
        (CASE + "1", "3 ships and 2 berths need 16 more numbers, or 19 with weights, not 17"),
        ("999999999\n999999999\n1", "999,999,999 ships .* not 1"),
        (CASE.replace("9 4", "9 4.5"), "line 7: '4.5' is not a whole number"),
        (CASE.replace("9 4", "9 0"), "ship 3 takes no time at berth 2"),
        (CASE.replace("10 ", "99999 "), "ship 1 may use no berth"),
    ],
)
def test_a_fault_is_named_with_its_file(case, text, message):
    with pytest.raises(portsched.InputError, match=f"case.bap: {message}"):
        portsched.load(case(text, "case.bap"))


def test_an_unknown_form_is_refused(case):
    with pytest.raises(portsched.InputError, match="machines or berths, not 'quays'"):
        portsched_bap.load(case(), "quays")
