"""A plan run many times, with arrivals, rates and breakdowns drawn at random."""
