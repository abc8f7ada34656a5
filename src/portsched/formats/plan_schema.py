"""The columns of a plan's table of tasks, and the names of the workbook's sheets."""

from __future__ import annotations

from portsched.formats.schema import DELIVERIES, DURATIONS, Column, Table

TASKS_SHEET, WORK_LIST_SHEET, MARKS_SHEET = "Tasks", "Work list", "As written"
HOW_TO_EDIT = "Only the columns left of kind count. The others follow from them."
"""The last heading of the table, above an empty column."""

_PILE, _RECLAIMER = DURATIONS.column("pile"), DURATIONS.column("reclaimer")
_DELIVERY = DELIVERIES.column("id")

# fmt: off
COUNTING = (
    Column("pile", "id", False, "The pile that is reclaimed, or that the delivery is stacked on.",
           _PILE.english, _PILE.portuguese),
    Column("delivery", "id", False, "The train that is stacked. Empty where a pile is reclaimed.",
           _DELIVERY.english, _DELIVERY.portuguese),
    Column("reclaimer", "id", True, "The machine. Change it, and the end follows.",
           _RECLAIMER.english, _RECLAIMER.portuguese),
    Column("start", "time", True, "When the work starts. Change it, and the end follows.",
           "start time, start date, start at, starts, begin, from",
           "inicio, data de inicio, hora de inicio, comeco"),
    Column("end", "time", False, "When the work ends. Type an actual time here, or leave it empty.",
           "end time, end date, end at, ends, finish, finish time, to, until",
           "fim, termino, data de fim, hora de fim, data de termino, conclusao"),
)
CLOCK_TIMES = (Column("start_clock", "time"), Column("end_clock", "time"))
"""In a CSV plan, start and end once more."""
DERIVED = (
    Column("kind", "word", False, "Whether a pile is reclaimed or a delivery stacked."),
    Column("ship", "id", False, "The ship that takes the pile.", "vessel", "navio"),
    Column("travel", "minutes", False, "The machine's minutes of travel before the start.",
           "travel time", "deslocamento, tempo de deslocamento"),
    Column("waited", "text", False, "Minutes from when the ship could take the pile to the start."),
    Column("why", "text", False, "What it waited for, the binding cause first."),
)
FRAME = (
    Column("now", "time"),
    Column("minute_0", "time"),
    Column("timezone", "text"),
    Column("objective", "words"),
)
"""What holds for the whole plan. It stands in every row, so that rows can be sorted and deleted."""
BOOKKEEPING = (Column("under_way", "flag"), Column("as_written", "text"))
# fmt: on

TASKS = Table(
    "tasks",
    "task, plan, schedule, tarefas, plano, programacao",
    (*COUNTING, *CLOCK_TIMES, *DERIVED, *FRAME, *BOOKKEEPING),
)
