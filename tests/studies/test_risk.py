"""The simulation against the plan itself, closed forms and a plain Python one."""

import math
import pickle
import signal
import threading
from dataclasses import replace
from statistics import NormalDist, fmean

import pytest
from command import EXAMPLES
from hypothesis import Phase, given, settings
from reference_risk import simulate
from strategies import harbours

import portsched
from portsched import Costs, InputError, Instance, Pile, PlanError, Reclaimer, Ship, Terminal

HARBOUR = EXAMPLES / "harbour.toml"
CERTAIN = {"eta_sd": 0, "rate_cv": 0}
Z90 = NormalDist().inv_cdf(0.9)


def drc(instance, **options):
    return portsched.solve(instance, method="drc", **options)


def one_ship(ship=(), machine=(), ships=1, **tables):
    """It comes at minute 5,000, and takes 1,000 minutes with no travel."""
    own = {"speed_m_min": 10, "rate_t_h": 60, "yards": ["Y"], "position_m": 5, **dict(machine)}
    return drc(
        Instance(
            reclaimers=[Reclaimer(id="R", **own)],
            piles=[
                Pile(id=f"P{n}", yard="Y", from_m=0, to_m=10, tonnes=1000) for n in range(ships)
            ],
            ships=[
                Ship(id=f"S{n}", piles=[f"P{n}"], **{"berthing": 5000, **dict(ship)})
                for n in range(ships)
            ],
            **tables,
        )
    )


def assert_every_run_is_the_plan(plan, **options):
    risk = portsched.risk(plan, runs=3, **options)
    spreads = [*risk.figures.values(), *(s for x in risk.ships for s in (x.loaded, x.sails))]
    for spread in spreads:
        assert [spread.p10, spread.mean, spread.p90] == pytest.approx([spread.planned] * 3)
    assert not any(ship.missed_tide for ship in risk.ships)
    return risk


def reliable(instance):
    machines = [replace(m, rate_cv=None, mtbf_h=None, mttr_h=None) for m in instance.reclaimers]
    ships = [replace(ship, eta_sd_min=None) for ship in instance.ships]
    return replace(instance, reclaimers=machines, ships=ships)


@settings(max_examples=30, phases=[Phase.generate])
@given(harbours())
def test_with_no_uncertainty_every_run_is_the_plan_and_so_is_its_replan(instance):
    plan = drc(reliable(instance))
    assert_every_run_is_the_plan(plan, **CERTAIN)
    assert_every_run_is_the_plan(plan, eta_sd=1e-6, rate_cv=1e-9)
    replan = drc(plan.instance, earlier=plan, now=plan.makespan // 2)
    assert_every_run_is_the_plan(replan, eta_sd=1e-6, rate_cv=0)


def test_history_and_moored_ships_stay_fixed():
    instance = portsched.load(HARBOUR)
    instance = portsched.load_actuals(EXAMPLES / "harbour.actuals.csv", instance)
    plan = drc(reliable(instance))
    assert_every_run_is_the_plan(plan, **CERTAIN)
    moored = one_ship({"moored": 5000})
    assert_every_run_is_the_plan(moored, eta_sd=500, rate_cv=0)
    under_way = drc(one_ship().instance, earlier=one_ship(), now=5001)
    assert_every_run_is_the_plan(under_way, eta_sd=500, rate_cv=0.5)


def test_a_sites_objective_is_among_the_figures():
    costs = {"power": Costs(tasks={("P0", "R"): 7}, ships={"S0": 2})}
    risk = assert_every_run_is_the_plan(replace(one_ship(), costs=costs), **CERTAIN)
    assert risk.figures["power"].mean == 2007


@settings(max_examples=25, phases=[Phase.generate])
@given(harbours())
def test_runs_equal_those_of_the_plain_simulation(instance):
    machines = [replace(machine, mtbf_h=0.5, mttr_h=0.1) for machine in instance.reclaimers]
    assert_as_plain(drc(replace(instance, reclaimers=machines)), runs=5, eta_sd=15)


def test_and_so_on_a_terminal_with_every_rule():
    assert_as_plain(drc(portsched.load(HARBOUR)), runs=2, eta_sd=180)


def assert_as_plain(plan, runs, eta_sd):
    risk = portsched.risk(plan, runs=runs, seed=3, eta_sd=eta_sd, rate_cv=0.2)
    plain, in_port = list(simulate(plan, runs, 3, eta_sd, 0.2)), 0
    for ship in risk.ships:
        arrival, due, loaded, sails = zip(*(run[ship.ship] for run in plain), strict=True)
        assert (ship.loaded.p10, ship.sails.p90) == (min(loaded), max(sails))
        assert (ship.loaded.mean, ship.sails.mean) == pytest.approx((fmean(loaded), fmean(sails)))
        assert ship.late == fmean(d is not None and d < t for d, t in zip(due, loaded, strict=True))
        in_port += fmean(sails) - fmean(arrival)
    assert risk.figures["ship_time"].mean == pytest.approx(in_port)


def test_arrivals_are_normal_and_time_in_port_counts_from_them():
    risk = portsched.risk(one_ship({"due": 6100}), runs=40_000, eta_sd=100, rate_cv=0)
    (ship,) = risk.ships
    expected = (6000 - 100 * Z90, 6000, 6000 + 100 * Z90)
    assert (ship.sails.p10, ship.sails.mean, ship.sails.p90) == pytest.approx(expected, abs=3)
    assert ship.late == pytest.approx(NormalDist().cdf(-1), abs=0.007)
    assert risk.figures["ship_time"].p10 == risk.figures["ship_time"].p90 == 1000


@pytest.mark.parametrize("now", [None, 700])
def test_no_ship_arrives_in_the_past(now):
    plan = one_ship({"berthing": now or 0}, terminal=Terminal(now=now))
    risk = portsched.risk(plan, runs=40_000, eta_sd=100, rate_cv=0)
    assert risk.ships[0].sails.mean - plan.makespan == pytest.approx(100 / math.tau**0.5, abs=1)
    assert risk.figures["ship_time"].mean == 1000


@pytest.mark.parametrize(
    ("terms", "late"), [({}, 0), ({"notice": 5000}, 0.5), ({"laycan_start": 5000}, 0)]
)
def test_laytime_moves_with_the_arrival_only_where_it_follows_from_berthing(terms, late):
    plan = one_ship({"laytime_t_day": 1440, **terms})
    assert portsched.risk(plan, rate_cv=0).ships[0].late == pytest.approx(late, abs=0.02)


def test_minutes_are_lognormal_with_mean_1():
    minutes = portsched.risk(one_ship(), runs=40_000, eta_sd=0, rate_cv=0.3).figures["ship_time"]
    median, sigma = 1000 / 1.09**0.5, math.log(1.09) ** 0.5
    expected = (1000, median, median * math.exp(Z90 * sigma))
    assert (minutes.mean, minutes.p50, minutes.p90) == pytest.approx(expected, rel=0.008)


@pytest.mark.parametrize(("mtbf_h", "mttr_h"), [(20, 4), (0.01, 0.02)])
def test_failures_come_by_working_time(mtbf_h, mttr_h):
    plan = one_ship({"due": 6000}, {"mtbf_h": mtbf_h, "mttr_h": mttr_h})
    risk = portsched.risk(plan, runs=40_000, **CERTAIN)
    lost = pytest.approx(1000 * mttr_h / mtbf_h, rel=0.025)
    assert risk.figures["ship_time"].mean - 1000 == lost
    assert risk.machines[0].minutes == lost
    assert risk.ships[0].late == pytest.approx(1 - math.exp(-1000 / 60 / mtbf_h), abs=0.01)


def test_the_chance_of_missing_the_tide():
    plan = one_ship(
        {"berth": "B"},
        berths=[portsched.Berth(id="B", tidal=True)],
        tides=[portsched.Tide(time=t, height_m=2, kind="high") for t in range(4500, 8000, 750)],
        terminal=Terminal(tide_before_min=0, tide_after_min=100),
    )
    (ship,) = portsched.risk(plan, runs=40_000, eta_sd=100, rate_cv=0).ships
    assert ship.missed_tide == pytest.approx(NormalDist().cdf(-1), abs=0.007)
    assert (ship.sails.p10, ship.sails.p90) == (6000, 6750)


def test_a_machine_at_other_work_holds_a_ship_up():
    (holdup,) = portsched.risk(one_ship(ships=3), runs=4, **CERTAIN).machines
    assert holdup == portsched.Holdup(reclaimer="R", share=1, ships=2, minutes=3000)
    assert portsched.risk(one_ship(), runs=4).machines == ()


def test_own_values_beat_options_which_beat_the_terminal_and_zero_is_a_value():
    assert_every_run_is_the_plan(one_ship({"eta_sd_min": 0}, {"rate_cv": 0}), eta_sd=9, rate_cv=1)
    assert_every_run_is_the_plan(one_ship(terminal=Terminal(eta_sd_min=90, rate_cv=1)), **CERTAIN)
    risk = assert_every_run_is_the_plan(one_ship(terminal=Terminal(eta_sd_min=0, rate_cv=0)))
    assert risk.uncertainty.assumed == ()
    usual = portsched.risk(one_ship(), runs=1).uncertainty
    assert (usual.eta_sd_min, usual.rate_cv, usual.assumed) == (180, 0.1, ("eta_sd_min", "rate_cv"))


def test_a_seed_repeats_on_any_number_of_threads_and_the_result_pickles():
    plan = drc(portsched.load(HARBOUR))
    risk = portsched.risk(plan, runs=3000, threads=1)
    assert portsched.risk(plan.instance, plan, runs=3000, threads=3) == risk
    assert pickle.loads(pickle.dumps(risk)) == risk
    assert portsched.risk(plan, runs=3000, seed=2).figures != risk.figures


@pytest.mark.parametrize(
    ("name", "value"),
    [("runs", 0), ("runs", 10**9), ("seed", 0.5), ("eta_sd", math.nan), ("rate_cv", 15)],
)
def test_bad_options_are_refused_by_name(name, value):
    with pytest.raises(InputError, match=name):
        portsched.risk(one_ship(), **{name: value})


def test_a_plan_that_breaks_a_rule_is_refused():
    with pytest.raises(PlanError, match="Rule 1"):
        portsched.risk(replace(one_ship(), tasks=[]))


def test_ctrl_c_stops_every_thread(monkeypatch):
    from portsched.solver.simulation import simulate as module

    calls, real = [], module.Runner

    class Interrupted:
        def __init__(self, *arguments):
            self.runner = real(*arguments)

        def run(self, *arguments):
            calls.append(self.runner.run(*arguments))
            if threading.current_thread() is threading.main_thread():
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(module, "Runner", Interrupted)
    with pytest.raises(KeyboardInterrupt):
        portsched.risk(one_ship(), runs=5_000_000, threads=2)
    for thread in threading.enumerate():
        if thread.name == "portsched":
            thread.join()
    assert len(calls) < 5_000_000 // module._TASKS_AT_A_TIME
