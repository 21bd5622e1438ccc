"""An estimate of what theory does not give: a sum of our delays and stops, whose weights the runs choose.

Each run measures the delays too, so the fit sees which movements matter even where the model misjudges them.
"""

import math
from collections.abc import Mapping

import pyomo.environ as pyo

from so_pyomo.modelling.components import present_values
from so_pyomo.modelling.equations import settled
from so_pyomo.modelling.problem import Component, Outcome, Part, Term, Value
from so_pyomo.traffic.objectives import PriorShares

MEAN_DELAY = "mean delay"  # the name of a part that runs report
STOPPING = "stopping"  # the name of a term that only the model has
# Judgements, as shares of the value's size: how far a term may be from its prior, and the error of one run.
SPREAD, MOVEMENT_SPREAD, NOISE = 0.5, 0.5, 0.01
LEAST_DELAY_SHARE = 0.1  # of the prior; with none, nothing would keep the search from a jam
LEAST_DELAY_S, LEAST_STOPS = 5.0, 0.1  # no weight is scaled by less


def add_fitted_estimate(
    block: Component, key: str, shares: PriorShares, first: Outcome | None, delays_s: Mapping[str, Value], stops: Value
) -> tuple[Value, Part]:
    """Add an estimate that starts at the first run's value. `delays_s` has MEAN_DELAY and each movement's part."""
    if not hasattr(block, "fitted_weight"):
        doc = "In an estimate that is scaled to fit: the weight of a delay, of the stops or of 1 [its unit for each]"
        block.fitted_weight = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals, doc=doc)
    seen = first.parts if first else {}
    level = seen.get(key, shares.typical)
    size, terms, explained = abs(level) or abs(shares.typical) or 1.0, [], 0.0

    def add(name: str, value: Value, prior: float, spread: float, lowest: float) -> None:
        block.fitted_weight[key, name] = prior
        terms.append(Term(value, block.fitted_weight[key, name], prior, spread, lowest, name))

    values = {**delays_s, STOPPING: stops}
    with settled(block.model()):  # the queues still hold the values at which their iteration starts
        modelled = dict(zip(values, present_values(values.values()), strict=True))
    for name, value in values.items():
        now = seen.get(name, modelled[name])
        per_unit = size / max(now, LEAST_STOPS if name == STOPPING else LEAST_DELAY_S)
        prior = per_unit * {MEAN_DELAY: shares.delay, STOPPING: shares.stops}.get(name, 0.0)
        spread = per_unit * (SPREAD if name in (MEAN_DELAY, STOPPING) else MOVEMENT_SPREAD)
        add(name, value, prior, spread, LEAST_DELAY_SHARE * prior)
        explained += prior * now
    at_start = sum(term.prior * modelled[term.reported_as] for term in terms)
    add("constant", 1.0, shares.sign * level - explained, size, -math.inf)
    block.fitted_weight[key, "constant"] = shares.sign * level - at_start
    part = Part(key, terms, NOISE * size, math.inf, comes_first=True, sign=shares.sign)
    # A limit from below is on something that delay lowers, so its terms enter with a minus.
    return shares.sign * sum(term.weight * term.expression for term in terms), part
