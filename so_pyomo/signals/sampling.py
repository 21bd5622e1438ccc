"""Drawing plans to sample."""

from collections.abc import Callable

import numpy as np

from so_pyomo.errors import InputError
from so_pyomo.search.problem import Point
from so_pyomo.signals.network import Network
from so_pyomo.signals.problem import SignalProblem


def sampler(name: str, problem: SignalProblem, network: Network) -> Callable[[np.random.Generator], Point]:
    if name != "uniform":
        raise InputError(f"The sampler '{name}' is not available. Use uniform.")
    return problem.draw
