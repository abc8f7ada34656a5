"""How sure a plan is: what came of running it many times."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field

from portsched._dataclass import dataclass
from portsched.model.columns import freeze
from portsched.model.plan import Plan


@dataclass(frozen=True, slots=True, kw_only=True)
class Spread:
    """A value in the plan and over the runs. Nine runs in ten are at or below `p90`."""

    planned: float
    mean: float
    p10: float
    p50: float
    p90: float


@dataclass(frozen=True, slots=True, kw_only=True)
class ShipRisk:
    """A ship's minutes, and its chances as shares of the runs."""

    ship: str
    loaded: Spread
    sails: Spread
    late: float
    """Loaded after its due time; 0 if it has none."""
    missed_tide: float | None
    """Sails on a later tide than planned; None if no later tide could hold it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Holdup:
    """How a machine holds ships up: by being broken, at other work, down or in another's way."""

    reclaimer: str
    share: float
    """Of the runs, those in which it holds up any ship."""
    ships: float
    """How many it holds up in a run, on average."""
    minutes: float
    """How long their tasks wait for it in a run, on average."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Uncertainty:
    """What the runs were drawn from."""

    eta_sd_min: float
    """For the ships that have no value of their own."""
    rate_cv: float
    """For the machines that have none."""
    assumed: tuple[str, ...]
    """Which of these two were needed and given nowhere."""
    own_eta_sd: tuple[str, ...]
    """The ships, still to moor, that have their own."""
    own_rate_cv: tuple[str, ...]
    """The machines that have their own."""
    failing: tuple[str, ...]
    """The machines that break down."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Risk:
    """A plan's figures and ships over many runs that keep its berths, machines and order."""

    plan: Plan = field(repr=False)
    runs: int
    seed: int
    uncertainty: Uncertainty
    figures: Mapping[str, Spread]
    """By objective, the site's own in the plan too."""
    ships: tuple[ShipRisk, ...] = field(repr=False)
    """In the order of the instance."""
    machines: tuple[Holdup, ...] = field(repr=False)
    """Those that hold ships up, the most often first."""

    def __post_init__(self) -> None:
        freeze(self, "figures")
