"""The instance that tests/released/format-2 holds. Like those files, it never changes."""

from datetime import datetime

from portsched import (
    Actual,
    Berth,
    Delivery,
    Downtime,
    Duration,
    Instance,
    Pile,
    Reclaimer,
    Route,
    Ship,
    Terminal,
    Tide,
)

# fmt: off
INSTANCE = Instance(
    terminal=Terminal(
        name="Baía Sul", start=datetime(2030, 3, 18, 6), timezone="America/Sao_Paulo",
        rounding="down", early_travel=True, rail_gap_m=12.5, objective=["cost", "train_time"],
        overtake_min=120, channel_depth_m=16, under_keel_m=0.75, tide_before_min=90,
        tide_after_min=0, now=100, currency="USD", marker_m=10, eta_sd_min=240, rate_cv=0.125,
    ),
    reclaimers=[
        Reclaimer(id="RC1", speed_m_min=20, rate_t_h=6000, yards=["A"], rail="R",
                  conveyors=["CV"], rate_cv=0.2, mtbf_h=72, mttr_h=1.5),
        Reclaimer(id="RC2", speed_m_min=22.5, rate_t_h=5000, yards=["A", "B"], position_m=600,
                  rail="R", stack_rate_t_h=4000, extra={"crew": "night"}),
    ],
    piles=[
        Pile(id="A1", yard="A", from_m=0, to_m=80.5, tonnes=12_000, extra={"stock_t": "counted"}),
        Pile(id="A2", yard="A", from_m=300, to_m=380, tonnes=9000, ready=200, reclaimer="RC1"),
        Pile(id="007", yard="A", from_m=420, to_m=500, tonnes=7500, uses=["DOZER"]),
        Pile(id="=B1", yard="B", from_m=500, to_m=590, tonnes=8000),
        Pile(id="A3", yard="A", from_m=100, to_m=200, tonnes=6000, reclaimers=["RC1", "RC2"]),
        Pile(id="B2", yard="B", from_m=100, to_m=200, tonnes=20_000),
    ],
    ships=[
        Ship(id="Gaivota", berthing=-900, piles=["B2"], berth="N", moored=-880, sailed=-60),
        Ship(id="Petrel", berthing=10, piles=[["A1", "007"], "A2"], berth="N", moored=15,
             dwt=82_000, draught_m=17.25, rate_t_h=11_000, firm=True, pre_load_min=10,
             post_load_min=20, laytime_t_day=70_000, turn_time_min=60, notice=-30, laycan_start=0,
             demurrage_per_day=28_800, despatch_per_day=14_400, cargo_t=28_500,
             extra={"dwt": "Kamsarmax"}),
        Ship(id="Albatroz", berthing=190, piles=["=B1", "A3"], berths=["N", "Píer Sul"],
             queued=120, due=600, demurrage_per_day=2880, eta_sd_min=60),
    ],
    berths=[
        Berth(id="N", changeover_min=45, rate_t_h=12_000, loaders=["SL1", "SL2"],
              max_dwt=180_000, max_draught_m=18.5, extra={"side": "port"}),
        Berth(id="Píer Sul", tidal=True),
    ],
    downtime=[
        Downtime(resource="CV", start=370, end=430, extra={"reason": "belt"}),
        Downtime(resource="*", start=120, end=140, pause=True, every_min=480, times=3),
    ],
    deliveries=[
        Delivery(id="T1", pile="=B1", arrival=110, tonnes=8000, uses=["VV1"],
                 extra={"mine": "Alegria"}),
        Delivery(id="T0", pile="A3", arrival=-50, tonnes=3000),
    ],
    durations=[Duration(pile="007", reclaimer="RC2", minutes=75)],
    routes=[
        Route(id="South", conveyors=["TR5", "SL3"], reclaimer="RC2", berth="Píer Sul",
              rate_t_h=4500, extra={"via": "tower 4"}),
        Route(id="In", conveyors=["TR1"]),
    ],
    tides=[
        Tide(time=-200, height_m=-0.125, kind="low", extra={"source": "gauge"}),
        Tide(time=170, height_m=3.1, kind="high"),
        Tide(time=545, height_m=0.2),
        Tide(time=915, height_m=2.9),
        Tide(time=1290, height_m=0.3),
        Tide(time=1660, height_m=3),
    ],
    actuals=[
        Actual(delivery="T0", reclaimer="RC2", start=20, end=70, extra={"shift": "A"}),
        Actual(pile="A1", reclaimer="RC1", start=30, tonnes=6500, route="SL1"),
    ],
)
# fmt: on
