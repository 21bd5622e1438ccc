"""Rules in integers: a cycle in multiples of 7 s, and a green that is short or long. For the arterial example:

so-pyomo optimize arterial.sumocfg --vary splits,cycle,offsets --edit-model whole_numbers.py
"""

import pyomo.environ as pyo
from pyomo.gdp import Disjunction

SHORT_S, LONG_S = 6, 20  # pedestrians cross only in the long one, and must not be tempted by one between


def edit(model):
    model.k = pyo.Var(within=pyo.PositiveIntegers)
    model.sevens = pyo.Constraint(expr=model.cycle["1"] == 7 * model.k)  # the other signals share this cycle

    side_s = model.green["3", 2]
    model.short_or_long = Disjunction(expr=[[side_s <= SHORT_S], [side_s >= LONG_S]])
