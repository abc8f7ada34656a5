import numpy as np
from numpy.typing import NDArray

from portsched.model.instance import Instance
from portsched.model.records import Delivery, Pile
from portsched.solver.compile.history import History, Key

class Precedence:
    tasks: NDArray[np.void]
    # By task: its pile or delivery, the pile at which it is done, and what is left to move.
    loads: list[Pile | Delivery]
    piles: list[Pile]
    tonnes: list[float]
    reclaims: NDArray[np.bool_]
    step_lo: NDArray[np.int32]
    step_hi: NDArray[np.int32]
    ends: list[tuple[int, int, int, int]]  # by ship: first_lo, first_hi, last_lo and last_hi
    def __init__(self, instance: Instance, history: History) -> None: ...
    @property
    def keys(self) -> list[Key]: ...
