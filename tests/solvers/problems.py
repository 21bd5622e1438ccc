"""Problems of Hock and Schittkowski (1981), from their published starts, with their published optima."""

from math import sqrt

import pyomo.environ as pyo
from pyomo.environ import log, sin

FREE = (None, None)


def build(start, objective, constraints=lambda *x: [], bounds=None):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(start)), initialize=dict(enumerate(start)))
    x = list(model.x.values())
    for variable, limits in zip(x, bounds or [FREE] * len(x), strict=True):
        variable.bounds = limits
    model.cost = pyo.Objective(expr=objective(*x))
    model.rules = pyo.ConstraintList()
    for constraint in constraints(*x):
        model.rules.add(constraint)
    return model


def hs1():
    return build([-2, 1], lambda a, b: 100 * (b - a**2) ** 2 + (1 - a) ** 2, bounds=[FREE, (-1.5, None)])


def hs5():
    return build([0, 0], lambda a, b: sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1, bounds=[(-1.5, 4), (-3, 3)])


def hs7():
    return build([2, 2], lambda a, b: log(1 + a**2) - b, lambda a, b: [(1 + a**2) ** 2 + b**2 == 4])


def hs35():
    return build(
        [0.5] * 3,
        lambda a, b, c: 9 - 8 * a - 6 * b - 4 * c + 2 * a**2 + 2 * b**2 + c**2 + 2 * a * b + 2 * a * c,
        lambda a, b, c: [a + b + 2 * c <= 3],
        [(0, None)] * 3,
    )


def hs40():
    return build(
        [0.8] * 4,
        lambda a, b, c, d: -a * b * c * d,
        lambda a, b, c, d: [a**3 + b**2 == 1, a**2 * d == c, d**2 == b],
    )


def hs65():
    return build(
        [-4.5, 4.5, 0],
        lambda a, b, c: (a - b) ** 2 + (a + b - 10) ** 2 / 9 + (c - 5) ** 2,
        lambda a, b, c: [a**2 + b**2 + c**2 <= 48],
        [(-4.5, 4.5), (-4.5, 4.5), (-5, 5)],
    )


def hs71():
    return build(
        [1, 5, 5, 1],
        lambda a, b, c, d: a * d * (a + b + c) + c,
        lambda a, b, c, d: [a * b * c * d >= 25, a**2 + b**2 + c**2 + d**2 == 40],
        [(1, 5)] * 4,
    )


def hs77():
    return build(
        [2] * 5,
        lambda a, b, c, d, e: (a - 1) ** 2 + (a - b) ** 2 + (c - 1) ** 2 + (d - 1) ** 4 + (e - 1) ** 6,
        lambda a, b, c, d, e: [a**2 * d + sin(d - e) == 2 * sqrt(2), b + c**4 * d**2 == 8 + sqrt(2)],
    )


def hs110():
    return build(
        [9] * 10,
        lambda *x: sum(log(v - 2) ** 2 + log(10 - v) ** 2 for v in x) - pyo.prod(x) ** 0.2,
        bounds=[(2.001, 9.999)] * 10,
    )


OPTIMA = {
    hs1: 0,
    hs5: -1.9132229,
    hs7: -sqrt(3),
    hs35: 1 / 9,
    hs40: -0.25,
    hs65: 0.9535288567,
    hs71: 17.0140173,
    hs77: 0.24150513,
    hs110: -45.77846971,
}


def tandem(queues=12):
    """Share a budget of service among loss queues in series, each with space for three."""
    model = pyo.ConcreteModel()
    index = range(queues)
    model.demand = pyo.Param(initialize=1.0, mutable=True)
    model.rate = pyo.Var(index, bounds=(0.5, 5), initialize=1.5)
    model.flow = pyo.Var(index, bounds=(0, None), initialize=1)
    model.budget = pyo.Constraint(expr=sum(model.rate.values()) == 1.5 * queues)

    @model.Constraint(index)
    def passing(m, queue):
        arriving = m.flow[queue - 1] if queue else m.demand
        load = arriving / m.rate[queue]
        return m.flow[queue] == arriving * (1 - load**3 / ((1 + load) * (1 + load * load)))

    model.throughput = pyo.Objective(expr=model.flow[queues - 1], sense=pyo.maximize)
    return model


def point(model):
    return [variable.value for variable in model.component_data_objects(pyo.Var)]
