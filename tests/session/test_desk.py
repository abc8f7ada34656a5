"""The desk's use cases, without a server."""

import os
import time
from dataclasses import replace

import pytest
from command import EXAMPLES

import portsched
from portsched import InputError
from portsched.language import speaking
from portsched.session import Session
from portsched.session import desk as cases
from portsched.session.desk import Desk
from portsched.session.desk.wishes import queues_of

HARBOUR = EXAMPLES / "harbour.toml"


def searched(desk):
    while desk.state.is_searching:
        time.sleep(0.01)
    assert desk.state.step != "failed", desk.state.notes
    return desk.work.plan


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "week.toml").write_bytes(HARBOUR.read_bytes())
    desk = Desk(Session(defaults={"method": "drc"}), tmp_path / "work", tmp_path / "week.toml")
    desk.search(desk.state.revision)
    searched(desk)
    return desk


def change(desk, make):
    desk.change(desk.state.revision, "moved", make)
    return desk.work.plan


def improved(work):
    session = Session(defaults={"time_limit": 0.03, "threads": 1})
    return work.searched(session, lambda _: False, afresh=False, turn=1).plan


def task(plan, pile):
    return cases.open_task(plan, pile)


def report(desk, now, **changes):
    typing = cases.Typing(desk.work.plan.instance, desk.session.settings)
    return replace(cases.as_planned(desk.work.plan, now, typing), **changes)


def replan(desk, shift):
    desk.replan(desk.state.revision, shift)
    return searched(desk)


def test_the_example_in_the_package_is_the_documented_one():
    assert cases.EXAMPLES["harbour"].read_bytes() == HARBOUR.read_bytes()


def test_a_pile_goes_where_it_is_offered_and_nowhere_else(desk):
    work, reasons = desk.work, set()
    for pile in "A4", "B4", "C3", "D1":
        for place in cases.pile_places(work.plan, pile):
            if place.refusal:
                reasons.add(place.refusal.code)
                with pytest.raises(InputError, match=place.refusal):
                    work.with_pile(pile, place.row, None)
                continue
            plan = work.with_pile(pile, place.row, None).plan
            machines = {t.key: t.reclaimer for t in work.plan.tasks} | {
                ("reclaim", pile): place.row
            }
            assert {t.key: t.reclaimer for t in plan.tasks} == machines
    assert reasons == {"board.out_of_reach", "board.not_listed"}


def test_a_pile_is_held_until_its_time_and_cannot_be_hurried(desk):
    old = task(desk.work.plan, "B2")
    with pytest.raises(InputError, match="not brought forward"):
        desk.work.with_pile("B2", old.reclaimer, old.start - 30)
    change(desk, lambda work: work.with_pile("B2", old.reclaimer, old.start + 300))
    assert task(improved(desk.work), "B2").start >= old.start + 300
    plan = change(desk, lambda work: work.with_pile("B2", old.reclaimer, old.start + 60))
    assert old.start + 60 <= task(plan, "B2").start < old.start + 300
    assert change(desk, lambda work: work.without(0)).instance.pile("B2").ready is None


def test_a_short_delay_does_not_upset_a_busy_port(desk):
    folder = EXAMPLES.parent / "benchmarks/harbours"
    instance = portsched.load(folder / "port-240.toml")
    plan = portsched.evaluate(portsched.load_plan(folder / "port-240.plan.json", instance))
    work = replace(desk.work, unedited=instance, plan=plan)
    held = [task for task in plan.tasks if not task.delivery][5]  # Its ship then misses a tide.
    more = (
        work.with_pile(held.pile, held.reclaimer, held.start + 60).plan.ship_time - plan.ship_time
    )
    assert 0 < more < 750 * len(instance.ships)


@pytest.mark.parametrize("ship", ["Tern", "Sandpiper", "Plover", "Cape Fulmar"])
def test_a_ship_gets_each_turn_that_is_offered_and_keeps_it(desk, ship):
    work = desk.work
    offered = [place for place in cases.ship_places(work.plan, ship) if not place.refusal]
    assert offered
    for place in offered:
        moved = work.with_ship(ship, place.row, place.before)
        queue = queues_of(moved.plan)[place.row]
        turn = queue.index(ship)
        assert [None, *queue, None][turn : turn + 3] == [place.after, ship, place.before]
        later = queues_of(improved(moved))[place.row]
        turn_then = later.index(ship)
        assert not {*later[:turn_then]} & {*queue[turn:]}
        assert not {*later[turn_then:]} & {*queue[:turn]}


def test_a_ship_is_told_why_it_cannot_go_somewhere(desk):
    refusals = {
        p.refusal.code for p in cases.ship_places(desk.work.plan, "Cape Fulmar") if p.refusal
    }
    assert refusals == {"faults.too_heavy", "board.keeps_its_turn"}
    plan = replan(desk, report(desk, 840))
    assert cases.ship_places(plan, "Plover")[0].refusal == "Cape Heron has already moored"
    with pytest.raises(InputError, match="has been started"):
        cases.pile_places(plan, "A1")


@pytest.mark.parametrize("language", ["en", "pt"])
def test_shifts_that_went_to_plan_raise_no_doubt_and_lose_no_time(desk, language):
    first = desk.work.plan
    for now in 0, 840, 900, 2400:
        last = desk.work.plan
        with speaking(language):
            plan = replan(desk, report(desk, now))
        assert (plan.now, list(plan.remarks)) == (now, [])
    assert plan.balanced <= first.balanced
    assert plan.instance.ship("Cape Heron").sailed == last.calls[0].sails


def test_work_that_is_struck_from_the_report_has_not_happened(desk):
    plan = replan(desk, report(desk, 840, spells=[], calls=[]))
    assert min(task.start for task in plan.tasks) >= 840


def test_a_report_names_every_cell_that_cannot_be_read_and_changes_nothing(desk):
    shift, before = report(desk, 840), desk.state
    spells = [{**shift.spells[0], "tonnes": "lots", "end": "2030-03-19 09:00"}]
    down = [{"resource": "RC01", "start": "", "end": "soon"}]
    with pytest.raises(InputError) as refusal:
        replan(desk, replace(shift, spells=spells, down=down))
    codes = [problem.message.values["message"].code for problem in refusal.value.problems]
    assert codes == ["board.after_now", "board.bad_tonnes", "board.bad_time"]
    assert desk.state is before


def test_a_late_ship_cannot_also_have_moored(desk):
    late = [{"ship": "Tern", "berthing": "2030-03-18 20:00"}]
    with pytest.raises(InputError, match=r"Tern.*listed below as moored"):
        replan(desk, report(desk, 840, late=late))


def test_dropping_the_served_file_keeps_it_watched_and_it_can_be_begun_afresh(desk):
    change(desk, lambda work: work.with_pile("B6", "RC03", None))
    source = desk.state.source
    desk.open_files(desk.state.revision, [("week.toml", HARBOUR.read_bytes())], keep=True)
    assert (desk.state.source.path, len(desk.work.edits)) == (source.path, 1)
    desk.reload(desk.state.revision, keep=False)
    assert (desk.work.edits, desk.work.plan) == ((), None)


def test_a_changed_file_is_noticed_and_reloaded_with_the_edits_that_still_fit(desk, tmp_path):
    later = task(desk.work.plan, "B2").start + 120
    change(desk, lambda work: work.with_pile("B2", task(work.plan, "B2").reclaimer, later))
    old = change(desk, lambda work: work.with_pile("B6", "RC03", None))
    path, instance = tmp_path / "week.toml", desk.work.unedited
    text = path.read_text().replace('"B6"', '"B7"').replace("T00:00:00\n", "T01:00:00\n")
    assert not desk.state.source.has_changed
    path.write_text(text)
    os.utime(path, ns=(1, 1))
    resumed = Desk(desk.session, tmp_path / "work", path)
    assert resumed.state.source.has_changed
    assert (resumed.work.unedited, resumed.work.plan.tasks) == (instance, old.tasks)
    resumed.reload(resumed.state.revision, keep=True)
    assert portsched.load(path).terminal.start.hour == 1
    assert resumed.work.plan.instance.pile("B2").ready == later - 60
    assert [edit.subject for edit in resumed.work.edits] == ["B2"]
    assert "B6 is not in the file" in resumed.state.notes[0].text
    assert path.read_text() == text
    with pytest.raises(cases.Stale):  # The first desk has not seen that.
        desk.undo(desk.state.revision)


def test_dropped_csv_files_are_read_and_named_as_the_planner_names_them(desk):
    files = [(path.name, path.read_bytes()) for path in (EXAMPLES / "tubarao-ptbr").iterdir()]
    desk.open_files(desk.state.revision, files, keep=False)
    assert desk.work.unedited == portsched.load(EXAMPLES / "tubarao-ptbr")
    files = [(name, b"x;y\n1;2" if name == "Navios.csv" else content) for name, content in files]
    desk.open_files(desk.state.revision, files, keep=False)
    assert "Navios.csv" in {problem.file for problem in desk.state.faulty.problems}
    desk.undo(desk.state.revision)
    assert desk.work.plan.instance.terminal.name == "Example harbour"
