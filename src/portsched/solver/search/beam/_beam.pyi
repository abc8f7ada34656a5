from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.search.beam._relaxation import Relaxation

class _Effort(TypedDict):
    plans: int
    timings: int
    rounds: int
    pricing: int

class Beam:
    def __init__(
        self, graph: Graph, relaxation: Relaxation, room: int, most: int, memory: int, patience: int
    ) -> None: ...
    @property
    def most(self) -> int: ...
    @property
    def level(self) -> int: ...
    @property
    def failed(self) -> bool: ...
    def run(self, levels: int, width: int, rounds: int, interval: int) -> _Effort: ...
    def result(self) -> NDArray[np.int32]: ...
