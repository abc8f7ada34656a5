from collections.abc import Callable, Container, Sequence

import numpy as np
from numpy.typing import NDArray

from portsched.solver.compile._precedence import Precedence

class ModeRows:
    modes: NDArray[np.void]
    needs_of: NDArray[np.int32]
    bounds: NDArray[np.int32]
    def __init__(
        self, pending: Precedence, ships: NDArray[np.void], moorings: NDArray[np.void]
    ) -> None: ...
    def find_ways(
        self, find: Callable[[int, int], list[tuple[int, float, int]]], listed: Container[str]
    ) -> None: ...
    def fill(self, by_needs: NDArray[np.void], limits: Sequence[float], up: bool) -> None: ...
