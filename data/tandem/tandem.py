"""Service rates for three machines in a line, found by simulation: python tandem.py

Jobs arrive at random and visit the machines in turn. Speed costs money, and there is a fixed sum to spend.
"""

import numpy as np
import pyomo.environ as pyo

import so_pyomo

ARRIVALS_PER_H = 10.0
PRICES = {"saw": 1.0, "drill": 2.0, "paint": 4.0}  # of one more job an hour
MONEY = 120.0
JOBS = 20_000


def build_model():
    model = pyo.ConcreteModel()
    model.rate = pyo.Var(list(PRICES), bounds=(ARRIVALS_PER_H + 1, 40), initialize=13)
    model.spending = pyo.Constraint(expr=sum(PRICES[name] * model.rate[name] for name in PRICES) <= MONEY)
    # Exact if every service time is exponential (Jackson), and a fair guess if not.
    model.minutes = pyo.Expression(expr=sum(60 / (model.rate[name] - ARRIVALS_PER_H) for name in PRICES))
    return model


def simulate(point, seed, variability=(1.0, 0.5, 0.2)):
    """A job's mean minutes in the line. `variability` is each service time's SD over its mean."""
    rng = np.random.default_rng(seed)
    arrived = ready = rng.exponential(1 / ARRIVALS_PER_H, JOBS).cumsum()
    for name, spread in zip(PRICES, variability, strict=True):
        service = rng.gamma(spread**-2, spread**2, JOBS) / point[f"rate[{name}]"]
        work = service.cumsum()
        ready = work + np.maximum.accumulate(ready - work + service)  # Lindley's recursion
    return 60 * float(np.mean(ready - arrived))


if __name__ == "__main__":
    model = build_model()
    result = so_pyomo.minimize(model, model.rate, simulate, estimate=model.minutes, budget=30)
    for name, rate in result.point.items():
        print(f"{name} = {rate:.1f} jobs an hour")
    fresh = np.mean([simulate(result.point, seed) for seed in range(10)])
    print(f"A job takes {fresh:.1f} minutes, on 10 fresh seeds.")
