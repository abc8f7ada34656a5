import numpy as np
from numpy.typing import NDArray

from portsched._core import Graph

def heads_and_tails(
    graph: Graph, sequence: NDArray[np.int32], travel: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.int64]]: ...
