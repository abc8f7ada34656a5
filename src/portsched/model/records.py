"""The rows of an instance. Times are whole minutes from minute 0.

A field's annotation declares its column, for the validator, the readers and the writers alike.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated as Col
from typing import Any, Literal

from portsched._dataclass import dataclass
from portsched.model import values
from portsched.model.columns import (
    DEPTH,
    DURATION,
    FLAG,
    HOURS,
    ID,
    LENGTH,
    LIST,
    MASS,
    MINUTES,
    MONEY,
    NO_EXTRA,
    RATE,
    SHARE,
    SPEED,
    TEXT,
    TIME,
    Column,
    format_2,
    freeze,
)

_NAME = "name, code, nome, codigo, identificacao, identificador"
_MACHINE = "reclaimer, reclaimer id, reclaimer name, machine, machine id, stacker reclaimer"
_MAQUINA = "recuperadora, maquina, retomadora"
_PILE = ID("pile, pile id, pile name, stockpile, stockpile id, stockpile name",
           "pilha, nome da pilha, id da pilha, codigo da pilha")  # fmt: skip
_TONNES = "tonne, tons, tonnage, quantity, qty, mass, weight"
_TONELADAS = "quantidade, qtd, qtde, toneladas, tonelagem, massa, peso"
_USES = format_2(LIST("equipment used, needs, requires", "usa, utiliza, equipamentos usados"))
_LOADING_RATE = format_2(RATE(
    "loading rate, load rate, loader rate", "taxa de embarque, taxa de carregamento",
    "rate, capacity, taxa, capacidade"))  # fmt: skip
_ETA_SD = format_2(MINUTES("eta sd, eta deviation", "desvio do eta, desvio da chegada"))
_RATE_CV = format_2(SHARE("rate variation", "variacao da taxa"))


# fmt: off
@dataclass(frozen=True, slots=True, kw_only=True)
class Reclaimer:
    """A yard machine. With no `rate_t_h` it only stacks."""

    id: Col[str, ID(_MACHINE, _MAQUINA, f"{_NAME}, equipment, equipamento")]
    speed_m_min: Col[float, SPEED(
        "speed, travel speed, velocity",
        "velocidade, velocidade de deslocamento, velocidade de translacao", "translacao")]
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
    rate_cv: Col[float | None, _RATE_CV] = None
    mtbf_h: Col[float | None, format_2(HOURS(
        "mtbf, mean time between failures", "tempo medio entre falhas"))] = None
    mttr_h: Col[float | None, format_2(HOURS(
        "mttr, mean time to repair", "tempo medio de reparo"))] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "yards", "conveyors", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Pile:
    """A heap of ore or coal. `reclaimer` pins it to one machine, `reclaimers` to any of some."""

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
    reclaimers: Col[Sequence[str], format_2(LIST(
        "allowed reclaimers, allowed machines", "recuperadoras permitidas"))] = ()
    uses: Col[Sequence[str], _USES] = ()
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "reclaimers", "uses", "extra")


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
    berths: Col[Sequence[str], format_2(LIST(
        "allowed berths, possible berths", "bercos, bercos permitidos, bercos possiveis"))] = ()
    dwt: Col[float | None, format_2(MASS("deadweight", "tpb, porte, porte bruto"))] = None
    draught_m: Col[float | None, format_2(DEPTH(
        "draught, draft, sailing draught, sailing draft", "calado, calado de saida"))] = None
    rate_t_h: Col[float | None, _LOADING_RATE] = None
    queued: Col[int | None, format_2(TIME(
        "queued at, queue time", "fila, entrada na fila"))] = None
    firm: Col[bool, format_2(FLAG("keeps its turn", "firme"))] = False
    pre_load_min: Col[int, format_2(MINUTES(
        "pre load, pre loading", "pre embarque, pre operacao"))] = 0
    post_load_min: Col[int, format_2(MINUTES(
        "post load, post loading", "pos embarque, pos operacao"))] = 0
    despatch_per_day: Col[float, format_2(MONEY(
        "despatch, dispatch, despatch rate", "presteza, premio de presteza"))] = 0
    laytime_t_day: Col[float | None, format_2(Column("daily", RATE.rule)(
        "laytime rate, charter rate", "prancha, prancha contratual"))] = None
    turn_time_min: Col[int, format_2(MINUTES("turn time", "carencia"))] = 0
    notice: Col[int | None, format_2(TIME(
        "nor, notice of readiness, nor tendered", "aviso de prontidao"))] = None
    laycan_start: Col[int | None, format_2(TIME(
        "laycan from, laydays commence", "inicio do laycan, laycan inicio, laycan inicial"))] = None
    moored: Col[int | None, format_2(TIME(
        "atb, all fast", "atracado, atracou, atracacao real"))] = None
    sailed: Col[int | None, format_2(TIME(
        "atd, ats", "desatracado, desatracou, desatracacao real"))] = None
    cargo_t: Col[float | None, format_2(MASS("cargo", "carga"))] = None
    eta_sd_min: Col[int | None, _ETA_SD] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "piles", "berths", "extra")

    @property
    def steps(self) -> tuple[tuple[str, ...], ...]:
        """`piles` with every entry as a step."""
        return tuple((entry,) if isinstance(entry, str) else tuple(entry) for entry in self.piles)


@dataclass(frozen=True, slots=True, kw_only=True)
class Berth:
    """Where a ship lies to be loaded. Each of `loaders` is a route from every reclaimer."""

    id: Col[str, ID("berth, berth id, berth name", "berco", _NAME)]
    changeover_min: Col[int, MINUTES(
        "changeover, changeover time", "troca, tempo de troca, manobra, tempo de manobra")] = 0
    rate_t_h: Col[float | None, _LOADING_RATE] = None
    loaders: Col[Sequence[str], format_2(LIST(
        "loader, ship loader, ship loaders",
        "carregador, carregadores, carregador de navios, carregadores de navios"))] = ()
    max_dwt: Col[float | None, format_2(MASS(
        "maximum dwt, dwt max, max deadweight",
        "dwt maximo, porte maximo, porte max, tpb maximo, tpb max"))] = None
    max_draught_m: Col[float | None, format_2(DEPTH(
        "max draught, max draft, maximum draught, maximum draft",
        "calado maximo, calado max"))] = None
    tidal: Col[bool, format_2(FLAG(
        "tide dependent, tide restricted", "depende de mare, restricao de mare"))] = False
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "loaders", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Downtime:
    """A resource is out of use in [start, end). A `pause` stops a task without moving it."""

    resource: Col[str, ID(
        "equipment, asset", "recurso, equipamento", f"id, {_MACHINE}, {_MAQUINA}")]
    start: Col[int, TIME(
        "from, begin, start time, start date", "inicio, de, data de inicio", "inicial")]
    end: Col[int, TIME(
        "to, until, finish, end time, end date", "fim, ate, termino, data de fim", "final")]
    pause: Col[bool, format_2(FLAG("is pause", "pausa"))] = False
    every_min: Col[int | None, format_2(DURATION(
        "every, repeat every, repeats every", "a cada, repete a cada"))] = None
    times: Col[int | None, format_2(Column("number", values.count)(
        "repeats, occurrences", "vezes, repeticoes"))] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Delivery:
    """A train whose load is stacked on a pile."""

    id: Col[str, ID("delivery, delivery id, train, train id", "entrega, trem, composicao", _NAME)]
    pile: Col[str, _PILE(
        _PILE.english, _PILE.portuguese, "destination, destination pile, destino, pilha destino")]
    arrival: Col[int, TIME("arrival time, arrival date, arrives, eta", "chegada, data de chegada")]
    tonnes: Col[float, MASS(_TONNES, _TONELADAS, "t, ton, kt")]
    uses: Col[Sequence[str], _USES(
        f"{_USES.english}, dumper, car dumper, tippler",
        f"{_USES.portuguese}, virador, virador de vagoes")] = ()
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "uses", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Duration:
    """A reclaimer that may take a pile, and for how long, in place of reach and rate."""

    pile: Col[str, _PILE]
    reclaimer: Col[str, ID(_MACHINE, _MAQUINA)]
    minutes: Col[int, DURATION("duration, time", "minutos, duracao, tempo")]


@dataclass(frozen=True, slots=True, kw_only=True)
class Route:
    """One way from a reclaimer (None: any) to a berth. With no berth it is for stacking."""

    id: Col[str, ID("route, route id, route name", "rota", _NAME)]
    conveyors: Col[Sequence[str], LIST(
        "conveyor, belts, belt, equipment", "correias, correia, transportadores, equipamentos")]
    reclaimer: Col[str | None, ID(_MACHINE, _MAQUINA)] = None
    berth: Col[str | None, ID("berth id, berth name", "berco", "pier, cais")] = None
    rate_t_h: Col[float | None, RATE("rate", "taxa, vazao", "capacity, capacidade")] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "conveyors", "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Tide:
    """A high or low water. Without `kind`, the rows are highs and lows in turn."""

    time: Col[int, TIME(
        "date time, when, high water", "data e hora, data hora, horario, hora, preamar")]
    height_m: Col[float, Column("depth", values.within(-100, 100))(
        "height, level, pred, prediction, predicted, tide height, water level",
        "altura, alt, nivel, altura da mare")]
    kind: Col[Literal["high", "low"] | None, Column("word", values.one_of("high", "low"))(
        "type, high low, h l, hi lo, tide type, event", "tipo, tipo de mare", "tide, mare")] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


@dataclass(frozen=True, slots=True, kw_only=True)
class Actual:
    """A spell of work that took place on a pile or a delivery. With no `end` it is under way."""

    pile: Col[str | None, _PILE] = None
    delivery: Col[str | None, ID("delivery id, train, train id", "entrega, trem")] = None
    reclaimer: Col[str, ID(_MACHINE, _MAQUINA, "equipment, equipamento")]
    start: Col[int, TIME("from, begin, start time, started", "inicio, de, data de inicio")]
    end: Col[int | None, TIME(
        "to, until, finish, end time, ended", "fim, ate, termino, data de fim")] = None
    tonnes: Col[float | None, Column("mass", MONEY.rule)(_TONNES, _TONELADAS, "t, ton, kt")] = None
    route: Col[str | None, ID("route id, loader", "rota, carregador")] = None
    extra: Mapping[str, Any] = NO_EXTRA

    def __post_init__(self) -> None:
        freeze(self, "extra")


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
    overtake_min: Col[int, format_2(MINUTES("overtake, overtaking", "ultrapassagem"))] = 0
    channel_depth_m: Col[float | None, format_2(DEPTH(
        "channel depth", "profundidade do canal"))] = None
    under_keel_m: Col[float, format_2(DEPTH(
        "under keel, under keel clearance, ukc", "folga abaixo da quilha, pe de piloto"))] = 0
    tide_before_min: Col[int | None, format_2(MINUTES(
        "tide before, before high water", "antes da preamar"))] = None
    tide_after_min: Col[int | None, format_2(MINUTES(
        "tide after, after high water", "depois da preamar, apos a preamar"))] = None
    now: Col[int | None, format_2(TIME("as of", "agora"))] = None
    currency: Col[str | None, format_2(TEXT("", "moeda"))] = None
    marker_m: Col[float | None, format_2(Column("length", values.within(0.001, 1000))(
        "marker, marker spacing", "baliza, distancia entre balizas"))] = None
    eta_sd_min: Col[int | None, _ETA_SD] = None
    rate_cv: Col[float | None, _RATE_CV] = None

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
    "routes": Route,
    "tides": Tide,
    "actuals": Actual,
    "terminal": Terminal,
}
"""The record of each table."""
