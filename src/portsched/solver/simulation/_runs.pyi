from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph
from portsched.solver.compile.layout import Floats, Ints
from portsched.solver.compile.weights import Weights

class Runner:
    late: memoryview
    holdups: memoryview
    def __init__(
        self,
        graph: Graph,
        sequence: NDArray[np.int32],
        arrivals: NDArray[np.void],
        machines: NDArray[np.void],
        begins: int,
        figures: Sequence[Weights],
    ) -> None: ...
    def run(
        self, seed: int, first: int, stop: int, costs: Floats, loaded: Ints, sailed: Ints
    ) -> None: ...
