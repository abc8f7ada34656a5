"""The tables of an instance as files have them: the records' columns, and a few that files add."""

from __future__ import annotations

from dataclasses import dataclass, replace

from portsched.model.columns import ID, MEASURES, Column, columns_of
from portsched.model.records import RECORDS

__all__ = ["MEASURES", "Column"]


@dataclass(frozen=True, eq=False)
class Table:
    """A table, the other names of its sheet, and its columns."""

    name: str
    synonyms: str
    columns: tuple[Column, ...]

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


RECLAIMERS = _table("reclaimers", "reclaimer, machines, recuperadoras, recuperadora, maquinas")
SHIPS = _table("ships", "ship, vessels, vessel, line up, navios, navio", {"piles": False})
PILES = _table(
    "piles",
    "pile, stockpiles, stockpile, pilhas, pilha",
    ship=ID(SHIPS.column("id").english, SHIPS.column("id").portuguese),
    order=Column("number")(
        "sequence, seq, loading order, load order, loading sequence",
        "ordem, sequencia, ordem de embarque, ordem de carregamento",
    ),
)
BERTHS = _table("berths", "berth, bercos, berco", {"changeover_min": True})
DOWNTIME = _table(
    "downtime", "downtimes, maintenance, outages, paradas, parada, manutencao, manutencoes"
)
DELIVERIES = _table("deliveries", "delivery, trains, entregas, trens, recebimentos, descargas")
DURATIONS = _table("durations", "duration, duracoes, duracao")
ROUTES = _table("routes", "route, rotas, rota")
TIDES = _table("tides", "tide, tide table, mares, mare, tabua de mares")
ACTUALS = _table("actuals", "actual, realizado, realizados, apontamentos")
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
