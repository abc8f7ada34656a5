from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Graph:
    def __init__(
        self,
        tasks: NDArray[np.void],
        modes: NDArray[np.void],
        machines: NDArray[np.void],
        ships: NDArray[np.void],
        moorings: NDArray[np.void],
        running: NDArray[np.void],
        mode_bounds: NDArray[np.int32],
        links: NDArray[np.int32],
        calendars: NDArray[np.int32],
        spans: NDArray[np.void],
        coupled: NDArray[np.uint8],
        resource_count: int,
        past_makespan: int,
        early_travel: bool,
    ) -> None: ...
    def bind(
        self, moorings: NDArray[np.int32], ahead: NDArray[np.int32]
    ) -> tuple[Graph, NDArray[np.uint8], NDArray[np.uint8]]: ...
    def queues_of(
        self, sequence: NDArray[np.int32]
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]: ...

def ship_costs(
    graph: Graph, weights: object, finishes: NDArray[np.int64]
) -> tuple[NDArray[np.float64], NDArray[np.int64]]: ...
def time_from_scratch(
    graph: Graph,
    sequence: NDArray[np.int32],
    ranking: Sequence[object],
    slots: NDArray[np.uint8] | None,
) -> list[float]: ...
