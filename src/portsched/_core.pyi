import numpy as np
from numpy.typing import NDArray

FIGURES: tuple[str, ...]

class Graph:
    def __init__(
        self,
        tasks: NDArray[np.void],
        modes: NDArray[np.void],
        machines: NDArray[np.void],
        ships: NDArray[np.void],
        links: NDArray[np.int32],
        calendars: NDArray[np.int32],
        spans: NDArray[np.void],
        coupled: NDArray[np.uint8],
        resource_count: int,
        past_makespan: int,
        past_travel: int,
        early_travel: bool,
    ) -> None: ...

def figures_of_ships(graph: Graph, finishes: NDArray[np.int64]) -> dict[str, float]: ...
def ship_slopes(
    graph: Graph, weights: dict[str, float], finishes: NDArray[np.int64]
) -> NDArray[np.float64]: ...
def time_from_scratch(
    graph: Graph, sequence: NDArray[np.int32], slots: NDArray[np.uint8] | None
) -> dict[str, float]: ...

class Dispatcher:
    def __init__(self, graph: Graph) -> None: ...
    @property
    def sequence(self) -> NDArray[np.int32]: ...
    def run(
        self, start: float, end: float, travel: float, work_remaining: float, due: float
    ) -> None: ...
    def offer(self) -> NDArray[np.int64]: ...
    def take(self, mode: int) -> None: ...
