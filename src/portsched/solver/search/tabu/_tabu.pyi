import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph

class TabuSearch:
    def __init__(
        self,
        graph: Graph,
        start: NDArray[np.int32],
        window: range,
        scarcity: NDArray[np.float64],
        work_weight: float,
        seed: int,
    ) -> None: ...
    @property
    def best(self) -> int: ...
    def run(self, work: int, target: int) -> int: ...
    def result(self) -> NDArray[np.int32]: ...
    def snapshot(self) -> tuple[NDArray[np.int32], list[int]]: ...
