import numpy as np
from numpy.typing import NDArray

from portsched.solver.search._keeper import Keeper

class Splicer(Keeper):
    def run(self, other: Splicer, cuts: NDArray[np.int64]) -> None: ...
