"""The search: a beam, a tabu search and annealing in Cython, and the Python that runs them."""
