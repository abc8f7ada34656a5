"""Berths, routes and spells in plan files."""

import json
from dataclasses import replace

import pytest
from plan_cases import FORMS, cut_short, edited, example, quay, quay_plan, suite, written

import portsched
from portsched import Actual, InputError, Route
from portsched.readers.plan.table import read_plan
from portsched.writers.console.lines import lost_edits

tables = pytest.mark.parametrize("form", ["csv", "xlsx"])


@pytest.fixture(autouse=True)
def _notes(caplog):
    caplog.set_level("INFO")


def ways(plan):
    return [(t.pile, t.berth, t.route, t.start, t.end) for t in portsched.evaluate(plan).tasks]


def document(plan, folder):
    return json.loads(written(plan, folder, "json").read_text(encoding="utf-8"))


def load(folder, content, instance=None):
    path = folder / ("typed.csv" if isinstance(content, str) else "typed.json")
    path.write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return portsched.load_plan(path, instance or quay())


def test_json_has_the_calls_routes_tonnes_and_every_figure(tmp_path):
    assert quay_plan().violations == cut_short().violations == ()
    content = document(quay_plan(), tmp_path)
    assert content["calls"] == [
        {"ship": "Tern", "berth": "N", "moors": 0, "loaded": 160, "sails": 240},
        {"ship": "Skua", "berth": "N", "moors": 255, "loaded": 325, "sails": 980},
    ]
    assert [(task["route"], task["tonnes"]) for task in content["tasks"][:2]] == [
        *(("L1", 6000), ("L2", 6000))
    ]
    assert (content["figures"]["cost"], content["figures"]["train_time"]) == (210 - 80, 0)


def test_only_a_plan_that_needs_format_2_is_written_so(tmp_path):
    plain = example("small-port")
    part = [replace(plain.tasks[0], tonnes=1), *plain.tasks[1:]]
    needy = [quay_plan(), replace(plain, objective=["cost"]), replace(plain, tasks=part, now=5)]
    assert [document(plan, tmp_path)["format"] for plan in (plain, suite("full-60"))] == [1, 1]
    assert [document(plan, tmp_path)["format"] for plan in needy] == [2, 2, 2]


def test_of_a_call_only_the_ship_and_the_berth_count(tmp_path, caplog):
    content = {
        "calls": [{"ship": "Skua", "berth": "s", "sails": 1}, {"ship": "Gone", "berth": "N"}],
        "tasks": [{"pile": "P3", "reclaimer": "R2", "start": 110}],
    }
    plan = load(tmp_path, content)
    assert ways(plan) == [("P3", "S", "L3", 110, 230)]
    assert plan.calls[0].sails == 250
    assert "the instance has no ship 'Gone'" in caplog.text
    content["calls"].append({"ship": "Skua", "berth": "N"})
    with pytest.raises(InputError, match=r"row 3.* Skua is given the berths S and N"):
        load(tmp_path, content)


@pytest.mark.parametrize(
    "rows",
    [
        "P1,R1,10,N,L1\nP2,R1,100,,L2\nP3,R2,265,N,L1",
        "P1,R1,10,,L1\nP2,R1,100,,L2\nP3,R2,265,,L1",
    ],
)
def test_a_berth_follows_from_other_rows_or_routes_and_an_end_from_the_pauses(rows, tmp_path):
    assert ways(load(tmp_path, f"pile,reclaimer,start,berth,route\n{rows}")) == ways(quay_plan())


def test_a_choice_that_is_left_open_is_not_guessed(tmp_path):
    plan = load(tmp_path, "pile,reclaimer,start,berth\nP1,R1,10,N\nP2,R1,100,N\nP3,R2,265,")
    assert [(task.berth, task.route) for task in plan.tasks] == [*[("N", None)] * 2, (None, None)]
    assert {found.rule for found in portsched.check(quay(), plan)} >= {17, 19}


@tables
def test_a_moved_task_ends_by_the_pauses_at_its_new_time(form, tmp_path):
    assert ways(edited(quay_plan(), tmp_path, form, "P1", start=80))[0][3:] == (90, 150)
    assert ways(edited(quay_plan(), tmp_path, form, "P2", start=-50))[1][3:] == (50, 140)


@tables
def test_a_new_berth_in_one_row_moves_the_ship_with_its_routes_and_ends(form, tmp_path, caplog):
    again = edited(quay_plan(), tmp_path, form, "P2", berth="S")
    assert ways(again)[:2] == [("P1", "S", "L3", 10, 160), ("P2", "S", "L3", 100, 220)]
    assert "that holds for every task of Tern" in caplog.text
    assert "the route L1 no longer fits the task, so it takes L3" in caplog.text


@tables
def test_a_new_route_is_kept_and_sets_the_end(form, tmp_path):
    routes = [
        Route(id="L1", berth="N", conveyors=["A"]),
        Route(id="L2", berth="N", conveyors=["B"]),
    ]
    routes.append(Route(id="Slow", berth="N", conveyors=["C"], rate_t_h=4000))
    berths = [replace(berth, loaders=()) for berth in quay().berths]
    plan = quay_plan(quay(routes=routes, berths=berths))
    assert ways(edited(plan, tmp_path, form, "P3", route="slow"))[2] == (
        "P3",
        "N",
        "Slow",
        265,
        355,
    )


@pytest.mark.parametrize(("belt", "route"), [("B", "X"), ("D", None)])
def test_another_reclaimer_takes_the_same_belts_or_asks_for_a_route(belt, route, tmp_path, caplog):
    rows = [("L1", None, "A"), ("L2", "R1", "B"), ("X", "R2", belt)]
    routes = [Route(id=id, reclaimer=machine, berth="N", conveyors=[b]) for id, machine, b in rows]
    berths = [replace(berth, loaders=()) for berth in quay().berths]
    plan = quay_plan(quay(routes=routes, berths=berths))
    assert ways(edited(plan, tmp_path, "csv", "P2", reclaimer="R2"))[1][2] == route
    assert ("choose one of L1, X" in caplog.text) == (route is None)


@tables
def test_typed_tonnes_cut_a_task_short(form, tmp_path, caplog):
    again = edited(quay_plan(), tmp_path, form, "P2", tonnes=-4000)
    assert [(task.tonnes, task.end) for task in again.tasks if task.pile == "P2"] == [(2000, 120)]
    assert "tonnes was changed and end was not" in caplog.text


@tables
def test_the_rest_follows_the_tonnes_of_history_which_keeps_its_times(form, tmp_path, caplog):
    again = portsched.evaluate(edited(cut_short(), tmp_path, form, "P1", tonnes=1000))
    spells = [(task.start, task.end, task.tonnes) for task in again.tasks if task.pile == "P1"]
    assert spells == [(10, 40, 4000), (100, 120, 2000)]
    assert "this one moves what is now left of P1" in caplog.text


def test_a_typed_second_spell_moves_the_rest(tmp_path):
    plan = load(tmp_path, "pile,reclaimer,start,route,tonnes\nP1,R2,100,L2,\nP1,R1,10,L1,1500")
    assert [(task.start, task.end) for task in plan.tasks] == [(100, 145), (10, 25)]


def test_a_typed_plan_goes_on_from_the_actuals(tmp_path):
    done = Actual(pile="P1", reclaimer="R1", route="L3", start=10, end=50, tonnes=2000)
    text = "pile,reclaimer,start,berth\nP1,R2,100,\nP2,R2,180,\nP3,R1,400,S"
    plan = load(tmp_path, text, quay(actuals=[done], downtime=[]))
    assert ways(plan)[1:3] == [("P1", "S", "L3", 100, 180), ("P2", "S", "L3", 180, 300)]
    assert portsched.check(plan.instance, plan) == []


@pytest.mark.parametrize("form", FORMS)
def test_a_task_that_moved_all_still_does_when_the_pile_has_changed(form, tmp_path):
    larger = quay(piles=[replace(pile, tonnes=7000) for pile in quay().piles])
    again = portsched.load_plan(written(cut_short(), tmp_path, form), larger)
    assert [task.tonnes for task in again.tasks] == [3000, None, None, None]


def test_a_sites_own_columns_with_the_new_names_change_no_plan(tmp_path, caplog):
    text = "pile;reclaimer;start;berth;route;tonnes;loaded\nB1016;RC01;9;Pier 1;east;16.500;yes"
    instance = example("tubarao-2020-04").instance
    (task,) = load(tmp_path, text, instance).tasks
    assert (task.berth, task.route, task.tonnes, task.end) == (None, None, 16_500, 207)
    assert len([line for line in caplog.messages if "this cell has no effect" in line]) == 3


def test_an_edit_to_a_ships_times_in_csv_is_reported(tmp_path, caplog):
    assert ways(edited(quay_plan(), tmp_path, "csv", "P3", sails=-100)) == ways(quay_plan())
    assert "(sails): this edit has no effect" in caplog.text


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"berth": "S"}, "to the berth S is not kept: the new plan has N"),
        ({"route": "L2"}, "to the route L2 is not kept: the new plan has L1"),
        ({"tonnes": -1000}, "to 5,000 t is not kept"),
        ({"end": 5}, "to end at minute 330 is not kept"),
    ],
)
def test_an_edit_that_a_new_plan_does_not_keep_is_named(change, words, tmp_path):
    edited(quay_plan(), tmp_path, "csv", "P3", **change)
    _, edits = read_plan(tmp_path / "plan.csv", quay(), portsched.Settings())
    assert f"the edit of P3 {words}" in lost_edits(quay_plan(), edits)[0]
