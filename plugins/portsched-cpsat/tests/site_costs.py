"""A site's objective with costs of both signs, and weights that are not whole."""

import portsched


def task_cost(instance, pile, machine):
    return pile.tonnes / 7 * (1.5 - instance.reclaimers.index(machine))


def ship_cost(instance, ship):
    return (0.3, 4, 0)[instance.ships.index(ship) % 3]


@portsched.hookimpl
def portsched_objectives():
    yield portsched.Objective("own", task_cost, ship_cost)
