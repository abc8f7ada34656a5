"""Lower bounds on the objectives."""
