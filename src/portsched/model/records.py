"""The rows of an instance. Times are whole minutes from minute 0.

A field's annotation declares its column, for the validator, the readers and the writers alike.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated as Col
from typing import Any, Literal

from portsched.model import values
from portsched.model.columns import (
    DURATION,
    FLAG,
    ID,
    LENGTH,
    LIST,
    MASS,
    MINUTES,
    MONEY,
    NO_EXTRA,
    RATE,
    SPEED,
    TEXT,
    TIME,
    Column,
    freeze,
)

_NAME = "name, code, nome, codigo, identificacao, identificador"
_MACHINE = "reclaimer, reclaimer id, reclaimer name, machine, machine id, stacker reclaimer"
_MAQUINA = "recuperadora, maquina, retomadora"
_PILE = ID("pile, pile id, pile name, stockpile, stockpile id, stockpile name",
           "pilha, nome da pilha, id da pilha, codigo da pilha")  # fmt: skip
_TONNES = "tonne, tons, tonnage, quantity, qty, mass, weight"
_TONELADAS = "quantidade, qtd, qtde, toneladas, tonelagem, massa, peso"


# fmt: off
@dataclass(frozen=True, slots=True, kw_only=True)
class Reclaimer:
    """A yard machine. With no `rate_t_h` it only stacks."""

    id: Col[str, ID(_MACHINE, _MAQUINA, f"{_NAME}, equipment, equipamento")]
    speed_m_min: Col[float, SPEED(
        "speed, travel speed, velocity",
        "velocidade, velocidade de deslocamento, velocidade de translacao")]
    rate_t_h: Col[float | None, RATE(
        "rate, reclaim rate, reclaiming rate", "taxa, taxa de recuperacao, vazao",
        "capacity, throughput, capacidade")] = None
    yards: Col[Sequence[str], LIST(
        "yard, stockyards, yards reached, yards served, reach", "patios, patio, patios atendidos")]
    position_m: Col[float, LENGTH(
        "position, start position, starting position, initial position",
        "posicao, posicao inicial")] = 0
    rail: Col[str | None, ID("track, rail id", "trilho, trilhos, via")] = None
    conveyors: Col[Sequence[str], LIST(
        "conveyor, belts, belt",
        "correias, correia, transportadores, transportador, correias transportadoras")] = ()
    stack_rate_t_h: Col[float | None, RATE(
        "stack rate, stacking rate", "taxa de empilhamento")] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "yards", "conveyors", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Pile:
    """A heap of ore or coal. `reclaimer` pins it to one machine."""

    id: Col[str, ID(_PILE.english, _PILE.portuguese, _NAME)]
    yard: Col[str, ID("stockyard, yard id", "patio", "area")]
    from_m: Col[float, LENGTH(
        "from, start, begin, start position, from position",
        "inicio, de, posicao inicial, inicial")]
    to_m: Col[float, LENGTH("to, end, end position, to position", "fim, ate, posicao final, final")]
    tonnes: Col[float, MASS(_TONNES, _TONELADAS, "amount, size, t, ton, kt")]
    ready: Col[int | None, TIME(
        "ready at, ready time, ready date, ready from, available, available from, release",
        "pronta, pronta em, disponivel, disponivel em, liberacao, data de liberacao")] = None
    reclaimer: Col[str | None, ID(f"{_MACHINE}, pinned reclaimer, pinned to", _MAQUINA)] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Ship:
    """`piles` is in loading order; a nested sequence is a step, loaded in any order."""

    id: Col[str, ID(
        "ship, ship id, ship name, vessel, vessel id, vessel name",
        "navio, nome do navio, id do navio, embarcacao", _NAME)]
    berthing: Col[int, TIME(
        "berthing time, berthing date, berthing date time, berth time, berth date, etb",
        "atracacao, data de atracacao, hora de atracacao, data e hora de atracacao, "
        "data hora atracacao, horario de atracacao",
        "eta, arrival, arrival time, arrival date, chegada, data de chegada")]
    piles: Col[Sequence[str | Sequence[str]], Column("steps", values.loading_order)(
        "pile, stockpiles, reserved piles, pile list, loading order, loading sequence",
        "pilhas, pilha, pilhas reservadas")]
    berth: Col[str | None, ID(
        "berth id, berth name, quay", "berco, berco de atracacao", "pier, cais")] = None
    due: Col[int | None, TIME(
        "due date, due time, due by, deadline", "prazo, data limite, vencimento")] = None
    demurrage_per_day: Col[float, MONEY(
        "demurrage, demurrage rate, daily demurrage",
        "sobreestadia, sobrestadia, sobreestadia diaria, multa")] = 0
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "piles", "extra")

    @property
    def steps(self) -> tuple[tuple[str, ...], ...]:
        """`piles` with every entry as a step."""
        return tuple((entry,) if isinstance(entry, str) else tuple(entry) for entry in self.piles)


@dataclass(frozen=True, slots=True, kw_only=True)
class Berth:
    """The minutes that a berth needs between two ships."""

    id: Col[str, ID("berth, berth id, berth name", "berco", _NAME)]
    changeover_min: Col[int, MINUTES(
        "changeover, changeover time", "troca, tempo de troca, manobra, tempo de manobra")] = 0
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Downtime:
    """A reclaimer, conveyor or berth is out of use in [start, end)."""

    resource: Col[str, ID(
        "equipment, asset", "recurso, equipamento", f"id, {_MACHINE}, {_MAQUINA}")]
    start: Col[int, TIME("from, begin, start time, start date", "inicio, de, data de inicio")]
    end: Col[int, TIME("to, until, finish, end time, end date", "fim, ate, termino, data de fim")]
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    """A train whose load is stacked on a pile."""

    id: Col[str, ID("delivery, delivery id, train, train id", "entrega, trem, composicao", _NAME)]
    pile: Col[str, _PILE]
    arrival: Col[int, TIME("arrival time, arrival date, arrives, eta", "chegada, data de chegada")]
    tonnes: Col[float, MASS(_TONNES, _TONELADAS, "t, ton, kt")]
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Duration:
    """A reclaimer that may take a pile, and for how long, in place of reach and rate."""

    pile: Col[str, _PILE]
    reclaimer: Col[str, ID(_MACHINE, _MAQUINA)]
    minutes: Col[int, DURATION("duration, time", "minutos, duracao, tempo")]


@dataclass(frozen=True, slots=True, kw_only=True)
class Terminal:
    """Settings of an instance. `start` is the local clock time of minute 0."""

    name: Col[str | None, TEXT("title", "nome, titulo")] = None
    start: Col[datetime | None, Column("time", values.start)(
        "start time, start date", "inicio, data de inicio")] = None
    timezone: Col[str | None, Column("text", values.timezone)("tz", "fuso, fuso horario")] = None
    rounding: Col[Literal["up", "down"], Column("word", values.one_of("up", "down"))(
        "", "arredondamento")] = "up"
    early_travel: Col[bool, FLAG("", "deslocamento antecipado")] = False
    rail_gap_m: Col[float, LENGTH("rail gap", "distancia minima, distancia de seguranca")] = 0
    objective: Col[Sequence[str], Column("words", values.objective)(
        "objectives", "objetivo, objetivos")] = ("balanced",)

    def __post_init__(self) -> None:
        freeze(self, "objective")
# fmt: on


RECORDS: Mapping[str, type[Any]] = {
    "reclaimers": Reclaimer,
    "piles": Pile,
    "ships": Ship,
    "berths": Berth,
    "downtime": Downtime,
    "deliveries": Delivery,
    "durations": Duration,
    "terminal": Terminal,
}
"""The record of each table."""
