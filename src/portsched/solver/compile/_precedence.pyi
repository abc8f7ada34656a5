from array import array

from portsched.model.instance import Instance
from portsched.model.records import Delivery, Pile
from portsched.solver.compile._table import Table
from portsched.solver.compile.history import History, Key

class Precedence:
    tasks: Table
    # By task: its pile or delivery, the pile at which it is done, and what is left to move.
    loads: list[Pile | Delivery]
    piles: list[Pile]
    tonnes: list[float]
    step_lo: array[int]
    step_hi: array[int]
    stacking: list[int]  # the tasks that are deliveries
    ends: list[tuple[int, int, int, int]]  # by ship: first_lo, first_hi, last_lo and last_hi
    def __init__(self, instance: Instance, history: History) -> None: ...
    @property
    def keys(self) -> list[Key]: ...
