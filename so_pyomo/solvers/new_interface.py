"""This offers the embedded IPOPT through `pyomo.contrib.solver`, Pyomo's newer interface."""

import io
import time
from collections.abc import Sequence
from contextlib import redirect_stdout
from datetime import UTC, datetime
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.tee import TeeStream
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError, NoSolutionError
from pyomo.core import Suffix

from so_pyomo.solvers.backends import BACKENDS, DEFAULT
from so_pyomo.solvers.engine import Engine, SolverStop
from so_pyomo.solvers.ipopt_options import library_options
from so_pyomo.solvers.nlp.compiled import TOLERANCE
from so_pyomo.solvers.plugin import EmbeddedIpopt
from so_pyomo.solvers.suffixes import final_multipliers

_ENDINGS = {
    "optimal": (TerminationCondition.convergenceCriteriaSatisfied, SolutionStatus.optimal),
    "infeasible": (TerminationCondition.locallyInfeasible, SolutionStatus.infeasible),
    "maxIterations": (TerminationCondition.iterationLimit, SolutionStatus.infeasible),
    "maxTimeLimit": (TerminationCondition.maxTimeLimit, SolutionStatus.noSolution),
    "unbounded": (TerminationCondition.unbounded, SolutionStatus.noSolution),
    "minStepLength": (TerminationCondition.minStepLength, SolutionStatus.noSolution),
    "error": (TerminationCondition.error, SolutionStatus.noSolution),
}


class Loader:
    """This hands out a solve's answer. Pyomo's base class for it has another name and shape in each release."""

    def __init__(self, model: Any, stop: SolverStop | None) -> None:
        self._model, self._stop = model, stop

    def get_number_of_solutions(self) -> int:
        return int(self._stop is not None)

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        stop = self._solved()
        values = ComponentMap(zip(stop.problem.part.variables, stop.point.tolist(), strict=True))
        return values if vars_to_load is None else ComponentMap((v, values.get(v, v.value)) for v in vars_to_load)

    get_primals = get_vars

    def get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        return dict(self._multipliers("Dual", cons_to_load).items())

    def get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> ComponentMap:
        return self._multipliers("rc", vars_to_load)

    def load_vars(self, vars_to_load: Sequence[Any] | None = None) -> None:
        for variable, value in self.get_vars(vars_to_load).items():
            variable.set_value(value, skip_validation=True)

    def load_import_suffixes(self) -> None:
        for suffix in self._model.component_objects(Suffix, active=True):
            if suffix.import_enabled():
                suffix.clear()
                suffix.update(self._multipliers({"dual": "Dual"}.get(suffix.local_name, suffix.local_name), None))

    def load_solution(self) -> None:
        self.load_vars()
        self.load_import_suffixes()

    def _multipliers(self, kind: str, wanted: Sequence[Any] | None) -> ComponentMap:
        stop = self._solved()
        every = final_multipliers(stop.problem, stop.bound_multipliers, stop.constraint_multipliers)
        found = ComponentMap((component, value) for suffix, component, value in every if suffix == kind)
        return found if wanted is None else ComponentMap((each, found.get(each, 0.0)) for each in wanted)

    def _solved(self) -> SolverStop:
        if self._stop is None:
            raise NoSolutionError
        return self._stop


class Ipopt(SolverBase):
    """This keeps the last model compiled, so solve it again with the same object."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**keywords)
        self._engine = Engine(DEFAULT)

    def available(self) -> Any:
        return Availability.FullLicense if self._engine.available() else Availability.NotFound

    def version(self) -> tuple[int, ...]:
        return EmbeddedIpopt(DEFAULT).version()[:3]

    def solve(self, model: Any, **keywords: Any) -> Any:
        config, results, log = self.config(value=keywords, preserve_implicit=True), Results(), io.StringIO()
        results.timing_info.start_timestamp, started = datetime.now(UTC), time.perf_counter()
        seconds = np.inf if config.time_limit is None else config.time_limit
        with TeeStream(log, *config.tee) as streams, redirect_stdout(streams.STDOUT):
            stop = self._engine.solve(model, library_options(config.solver_options.value()), tee=True, seconds=seconds)
        results.timing_info.wall_time = time.perf_counter() - started
        results.termination_condition, status = _ENDINGS[stop.status]
        if stop.status == "maxIterations" and stop.violation <= TOLERANCE:
            status = SolutionStatus.feasible
        results.solution_status, results.solver_config, results.solver_log = status, config, log.getvalue()
        results.solver_name, results.solver_version = self.name, self.version()
        results.extra_info.iteration_count, results.extra_info.message = stop.iterations, stop.diagnosis or stop.message
        results.solution_loader = Loader(model, None if status == SolutionStatus.noSolution else stop)
        if status in (SolutionStatus.optimal, SolutionStatus.feasible) and stop.problem.part.objectives:
            results.incumbent_objective = stop.objective
        if config.raise_exception_on_nonoptimal_result and status != SolutionStatus.optimal:
            raise NoOptimalSolutionError
        if config.load_solutions:
            results.solution_loader.load_solution()
        return results


def register_new_interface() -> None:
    """Pyomo also wraps it for the older factory, where the plain name is taken. Its own get the same ending."""
    SolverFactory.register(DEFAULT, legacy_name=f"{DEFAULT}_v2", doc=BACKENDS[DEFAULT].description)(Ipopt)
