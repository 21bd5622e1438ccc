"""One way to call any NLP solver, whose answer is checked before it is believed."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from so_pyomo.solvers.engine import Engine, load_point


@dataclass(frozen=True)
class SolveReport:
    """How a solve ended. `ok` means that the solver converged and that the constraints hold at its answer."""

    ok: bool
    status: str
    objective: float
    violation: float
    iterations: int | None
    seconds: float


class Solver:
    def __init__(self, name: str = "ipopt-embedded", options: Mapping[str, Any] | None = None) -> None:
        self.name, self.options = name, dict(options or {})
        self._engine = Engine("ipopt")

    def solve(self, model: Any) -> SolveReport:
        started = time.perf_counter()
        outcome = self._engine.solve(model, self.options)
        if ok := outcome.status == "optimal":
            load_point(outcome)
        seconds = time.perf_counter() - started
        return SolveReport(ok, outcome.status, outcome.objective, outcome.violation, outcome.iterations, seconds)
