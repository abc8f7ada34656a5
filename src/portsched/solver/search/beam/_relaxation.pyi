from portsched._core import Graph
from portsched.solver.search.beam.forecast import Forecast

class Outlook:
    def __init__(self, graph: Graph, forecast: Forecast, seed: int) -> None: ...
