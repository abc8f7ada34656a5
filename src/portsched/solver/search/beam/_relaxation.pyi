from portsched._core import Graph
from portsched.solver.search.beam.estimates import Estimates

class Relaxation:
    def __init__(self, graph: Graph, estimates: Estimates, seed: int) -> None: ...
