"""The tables of an instance as files have them: the records' columns, and a few that files add."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

from portsched._dataclass import dataclass
from portsched.model.columns import ID, LENGTH, MEASURES, MONEY, Column, columns_of, format_2
from portsched.model.records import RECORDS

__all__ = ["MEASURES", "Column"]


@dataclass(frozen=True, eq=False)
class Table:
    """A table, the other names of its sheet, and its columns."""

    name: str
    synonyms: str
    columns: tuple[Column, ...]
    format: int = 1
    """The first file format that has it."""

    @property
    def is_terminal(self) -> bool:
        """Whether it holds settings, and not rows."""
        return self.name == "terminal"

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def named(table: str, **columns: Column) -> tuple[Column, ...]:
    """Columns that no record declares."""
    return tuple(replace(column, name=name, table=table) for name, column in columns.items())


def _table(
    name: str, synonyms: str, required: dict[str, bool] | None = None, **more: Column
) -> Table:
    """`required` overrules the record, where a file can say the same in another way."""
    declared = (
        replace(column, required=(required or {}).get(column.name, column.required))
        for column in columns_of(RECORDS[name], name)
    )
    return Table(name, synonyms, (*declared, *named(name, **more)))


_MARKER = format_2(Column("number", LENGTH.rule))

RECLAIMERS = _table(
    "reclaimers",
    "reclaimer, machines, recuperadoras, recuperadora, maquinas",
    position_marker=_MARKER("marker, current marker", "baliza, baliza atual"),
)
SHIPS = _table("ships", "ship, vessels, vessel, line up, navios, navio", {"piles": False})
PILES = _table(
    "piles",
    "pile, stockpiles, stockpile, pilhas, pilha",
    ship=ID(SHIPS.column("id").english, SHIPS.column("id").portuguese),
    order=Column("number")(
        "sequence, seq, loading order, load order, loading sequence",
        "ordem, sequencia, ordem de embarque, ordem de carregamento",
    ),
    stock_t=format_2(Column("mass", MONEY.rule))(
        "stock, current stock, inventory", "estoque, estoque atual"
    ),
    from_marker=_MARKER("start marker", "baliza inicial", "baliza"),
    to_marker=_MARKER("end marker", "baliza final"),
)
BERTHS = _table("berths", "berth, bercos, berco")
DOWNTIME = _table(
    "downtime", "downtimes, maintenance, outages, paradas, parada, manutencao, manutencoes"
)
DELIVERIES = _table("deliveries", "delivery, trains, entregas, trens, recebimentos, descargas")
DURATIONS = _table("durations", "duration, duracoes, duracao")
ROUTES = replace(_table("routes", "route, rotas, rota"), format=2)
TIDES = replace(
    _table("tides", "tide, tide table, mares, mare, tabua de mares, tabua de mare"), format=2
)
ACTUALS = replace(_table("actuals", "actual, realizado, realizados, apontamentos"), format=2)
TERMINAL = _table(
    "terminal",
    "settings, configuracao, configuracoes, parametros",
    format=Column("number")("", "formato"),
)

TABLES = (
    RECLAIMERS,
    PILES,
    SHIPS,
    BERTHS,
    DOWNTIME,
    DELIVERIES,
    DURATIONS,
    ROUTES,
    TIDES,
    ACTUALS,
    TERMINAL,
)
MAIN_TABLES = (RECLAIMERS, PILES, SHIPS)
FORMAT = 2

IN_MARKERS = {"from_m": "from_marker", "to_m": "to_marker", "position_m": "position_marker"}
STANDS_FOR = {"duration": "end", "stock_t": "tonnes"} | {b: a for a, b in IN_MARKERS.items()}
"""Columns that a file may have in place of another, and that no record keeps."""


@cache
def tables_in(format: int) -> tuple[Table, ...]:
    """The tables as a file format has them."""
    if format == FORMAT:
        return TABLES
    return tuple(_in_format_1(table) for table in TABLES if table.format == 1)


def _in_format_1(table: Table) -> Table:
    columns = (
        replace(column, required=True) if column.name == "changeover_min" else column
        for column in table.columns
        if column.format == 1
    )
    return replace(table, columns=tuple(columns))
