"""The tables of an instance: each column's kind, meaning and the names it goes by."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

Measure = Literal["length", "speed", "mass", "rate", "money", "minutes", "number"]
Kind = Literal["id", "text", "list", "steps", "time", "flag", "word", "words"] | Measure
MEASURES = ("length", "speed", "mass", "rate", "money", "minutes", "number")


@dataclass(frozen=True)
class Column:
    """A column and its other names, between commas. Case, accents, "de" and "of" are ignored."""

    name: str
    kind: Kind
    required: bool = False
    meaning: str = ""
    english: str = ""
    portuguese: str = ""
    loosely: str = ""
    """Names that stand for this column only where no better one is there."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table, the other names of its sheet, and its columns."""

    name: str
    synonyms: str
    columns: tuple[Column, ...]

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


_TIME = "A date and time, or whole minutes from minute 0."
_NAME = "name, code, nome, codigo, identificacao, identificador"
_MACHINE = "reclaimer, reclaimer id, reclaimer name, machine, machine id, stacker reclaimer"
_MAQUINA = "recuperadora, maquina, retomadora"
_PILE = "pile, pile id, pile name, stockpile, stockpile id, stockpile name"
_PILHA = "pilha, nome da pilha, id da pilha, codigo da pilha"
_SHIP = "ship, ship id, ship name, vessel, vessel id, vessel name"
_NAVIO = "navio, nome do navio, id do navio, embarcacao"
_TONNES = "tonne, tons, tonnage, quantity, qty, mass, weight"
_TONELADAS = "quantidade, qtd, qtde, toneladas, tonelagem, massa, peso"

# fmt: off
RECLAIMERS = Table("reclaimers", "reclaimer, machines, recuperadoras, recuperadora, maquinas", (
    Column("id", "id", True, "The machine's name.", _MACHINE, _MAQUINA,
           f"{_NAME}, equipment, equipamento"),
    Column("speed_m_min", "speed", True, "Travel speed along the rail, in metres per minute.",
           "speed, travel speed, velocity",
           "velocidade, velocidade de deslocamento, velocidade de translacao"),
    Column("rate_t_h", "rate", False,
           "Reclaim rate, in tonnes per hour. Empty for a machine that only stacks.",
           "rate, reclaim rate, reclaiming rate", "taxa, taxa de recuperacao, vazao",
           "capacity, throughput, capacidade"),
    Column("yards", "list", True, "The yards it reaches, such as: A, B",
           "yard, stockyards, yards reached, yards served, reach",
           "patios, patio, patios atendidos"),
    Column("position_m", "length", False, "Where it stands at minute 0, in metres. Empty is 0.",
           "position, start position, starting position, initial position",
           "posicao, posicao inicial"),
    Column("rail", "id", False, "Machines that name the same rail cannot pass each other.",
           "track, rail id", "trilho, trilhos, via"),
    Column("conveyors", "list", False, "The conveyors it holds while it reclaims, such as: C1, C2",
           "conveyor, belts, belt",
           "correias, correia, transportadores, transportador, correias transportadoras"),
    Column("stack_rate_t_h", "rate", False,
           "Stacking rate, in tonnes per hour. Empty for a machine that does not stack.",
           "stack rate, stacking rate", "taxa de empilhamento"),
))

PILES = Table("piles", "pile, stockpiles, stockpile, pilhas, pilha", (
    Column("id", "id", True, "The pile's name.", _PILE, _PILHA, _NAME),
    Column("yard", "id", True, "The yard it lies in.", "stockyard, yard id", "patio", "area"),
    Column("from_m", "length", True, "Where it begins along the yard, in metres.",
           "from, start, begin, start position, from position",
           "inicio, de, posicao inicial, inicial"),
    Column("to_m", "length", True, "Where it ends along the yard, in metres.",
           "to, end, end position, to position", "fim, ate, posicao final, final"),
    Column("tonnes", "mass", True, "What is reclaimed from it, in tonnes.", _TONNES, _TONELADAS,
           "amount, size, t, ton, kt"),
    Column("ready", "time", False, f"It is not reclaimed before this time. {_TIME}",
           "ready at, ready time, ready date, ready from, available, available from, release",
           "pronta, pronta em, disponivel, disponivel em, liberacao, data de liberacao"),
    Column("reclaimer", "id", False, "The only machine that may take it. Empty for any.",
           f"{_MACHINE}, pinned reclaimer, pinned to", _MAQUINA),
    Column("ship", "id", False, "The ship that takes it, in place of that ship's list of piles.",
           _SHIP, _NAVIO),
    Column("order", "number", False,
           "Its place in the ship's loading order. Piles with equal values make a step.",
           "sequence, seq, loading order, load order, loading sequence",
           "ordem, sequencia, ordem de embarque, ordem de carregamento"),
))

SHIPS = Table("ships", "ship, vessels, vessel, line up, navios, navio", (
    Column("id", "id", True, "The ship's name.", _SHIP, _NAVIO, _NAME),
    Column("berthing", "time", True, f"When it berths. {_TIME}",
           "berthing time, berthing date, berthing date time, berth time, berth date, etb",
           "atracacao, data de atracacao, hora de atracacao, data e hora de atracacao, "
           "data hora atracacao, horario de atracacao",
           "eta, arrival, arrival time, arrival date, chegada, data de chegada"),
    Column("piles", "steps", False,
           "Its piles in loading order. A + joins piles that may be loaded together: P1, P2+P3",
           "pile, stockpiles, reserved piles, pile list, loading order, loading sequence",
           "pilhas, pilha, pilhas reservadas"),
    Column("berth", "id", False, "Ships that name the same berth use it one at a time.",
           "berth id, berth name, quay", "berco, berco de atracacao", "pier, cais"),
    Column("due", "time", False, f"Demurrage runs from this time. {_TIME}",
           "due date, due time, due by, deadline", "prazo, data limite, vencimento"),
    Column("demurrage_per_day", "money", False, "The cost of each day past due. Empty is 0.",
           "demurrage, demurrage rate, daily demurrage",
           "sobreestadia, sobrestadia, sobreestadia diaria, multa"),
))

BERTHS = Table("berths", "berth, bercos, berco", (
    Column("id", "id", True, "The berth's name.", "berth, berth id, berth name", "berco", _NAME),
    Column("changeover_min", "minutes", True, "Minutes between one ship's end and the next start.",
           "changeover, changeover time", "troca, tempo de troca, manobra, tempo de manobra"),
))

DOWNTIME = Table(
    "downtime", "downtimes, maintenance, outages, paradas, parada, manutencao, manutencoes", (
    Column("resource", "id", True, "The reclaimer, conveyor or berth that is out of use.",
           "equipment, asset", "recurso, equipamento", f"id, {_MACHINE}, {_MAQUINA}"),
    Column("start", "time", True, f"When it goes out of use. {_TIME}",
           "from, begin, start time, start date", "inicio, de, data de inicio"),
    Column("end", "time", True, f"When it is back. {_TIME}",
           "to, until, finish, end time, end date", "fim, ate, termino, data de fim"),
))

DELIVERIES = Table("deliveries", "delivery, trains, entregas, trens, recebimentos, descargas", (
    Column("id", "id", True, "The train's name.", "delivery, delivery id, train, train id",
           "entrega, trem, composicao", _NAME),
    Column("pile", "id", True, "The pile it is stacked on.", _PILE, _PILHA),
    Column("arrival", "time", True, f"When it arrives. {_TIME}",
           "arrival time, arrival date, arrives, eta", "chegada, data de chegada"),
    Column("tonnes", "mass", True, "Its load, in tonnes.", _TONNES, _TONELADAS, "t, ton, kt"),
))

DURATIONS = Table("durations", "duration, duracoes, duracao", (
    Column("pile", "id", True, "A pile that only the machines listed here may take.",
           _PILE, _PILHA),
    Column("reclaimer", "id", True, "A machine that may take it.", _MACHINE, _MAQUINA),
    Column("minutes", "minutes", True, "How long that takes, in whole minutes.",
           "duration, time", "minutos, duracao, tempo"),
))

TERMINAL = Table("terminal", "settings, configuracao, configuracoes, parametros", (
    Column("name", "text", False, "A title for reports.", "title", "nome, titulo"),
    Column("start", "time", False,
           "The date and time of minute 0. Empty is midnight on the earliest date.",
           "start time, start date", "inicio, data de inicio"),
    Column("timezone", "text", False,
           "An IANA name, such as America/Sao_Paulo, so that clock changes are honoured.",
           "tz", "fuso, fuso horario"),
    Column("rounding", "word", False, "How minutes are rounded: up (if empty) or down.",
           "", "arredondamento"),
    Column("early_travel", "flag", False,
           "true lets a machine get into position before its task is ready. Empty is false.",
           "", "deslocamento antecipado"),
    Column("rail_gap_m", "length", False,
           "The least distance between machines on one rail, in metres. Empty is 0.",
           "rail gap", "distancia minima, distancia de seguranca"),
    Column("objective", "words", False,
           "What to minimise, in order, of: balanced (if empty), makespan, ship_time, demurrage, "
           "travel, changes.", "objectives", "objetivo, objetivos"),
    Column("format", "number", False, "The version of the file format. Empty is 1.", "", "formato"),
))
# fmt: on

TABLES = (RECLAIMERS, PILES, SHIPS, BERTHS, DOWNTIME, DELIVERIES, DURATIONS, TERMINAL)
MAIN_TABLES = (RECLAIMERS, PILES, SHIPS)
FORMAT = 1
