"""Limits on what is simulated, in the subproblem: a metamodel for each, and a constraint on it."""

import pyomo.environ as pyo

from so_pyomo.modelling.components import Set, constraints, expressions
from so_pyomo.modelling.problem import Problem, Relation, Value

SOFTNESS = 0.01  # of the corner where an excess begins, as a share of the limit's size
EXCESS_SCALE = 100  # an excess is small against the solver's tolerance


def add_limits(problem: Problem) -> None:
    """Add the limits after the objective's metamodel, whose basis they share. Only a trial's search activates them."""
    bounds, model = problem.limits, problem.model
    if not bounds:
        return
    by_name, basis = {each.name: each for each in bounds}, model.polynomial_basis
    model.limits = Set(initialize=list(by_name), doc="The names of the limits on what is simulated [-]")
    doc = "α of the limit's metamodel, fitted after each run. 1 at first [-]"
    model.limit_alpha = pyo.Param(model.limits, mutable=True, initialize=1.0, doc=doc)
    doc = "β of the limit's metamodel, fitted with α. 0 at first [the limit's]"
    model.limit_beta = pyo.Param(model.limits, basis.index_set(), mutable=True, initialize=0.0, doc=doc)
    doc = "How far inside the bound the search aims, for noise and the metamodel's error [the limit's]"
    model.limit_margin = pyo.Param(model.limits, mutable=True, initialize=0.0, doc=doc)

    @expressions(model, model.limits)
    def limit_estimate(_: pyo.Block, name: str) -> Value:
        """Your estimate, or ours scaled to fit [the limit's]"""
        return 0.0 if by_name[name].estimate is None else by_name[name].estimate

    @expressions(model, model.limits)
    def limit_metamodel(m: pyo.Block, name: str) -> Value:
        """limit_alpha · limit_estimate + Σ limit_beta · polynomial_basis [the limit's]"""
        return m.limit_alpha[name] * m.limit_estimate[name] + sum(m.limit_beta[name, n] * basis[n] for n in basis)

    @expressions(model, model.limits)
    def limit_excess(m: pyo.Block, name: str) -> Value:
        """How far limit_metamodel and limit_margin pass the bound, as a share of the limit's size [-]"""
        each = by_name[name]
        return (each.sign * (m.limit_metamodel[name] - each.bound) + m.limit_margin[name]) / each.size

    @constraints(model, model.limits)
    def limit(m: pyo.Block, name: str) -> Relation:
        """limit_excess ≤ 0 [-]"""
        return m.limit_excess[name] <= 0

    beyond = sum((excess + (excess**2 + SOFTNESS**2) ** 0.5) / 2 for excess in model.limit_excess.values())
    doc = "Inactive, unless no point in reach meets `limit`. The search then minimises the sum of the excesses [-]"
    model.limit_objective = pyo.Objective(expr=EXCESS_SCALE * beyond, doc=doc)
    model.limit_objective.deactivate()
    model.limit.deactivate()
