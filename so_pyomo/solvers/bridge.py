"""Hands a problem to a solver in CasADi's wheel, which calls back for values and derivatives."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import casadi
import numpy as np

from so_pyomo.solvers.compiled import Problem, Structure
from so_pyomo.solvers.derivatives import Linearisation

Dense = casadi.Sparsity.dense


class _Function(casadi.Callback):
    """A CasADi function whose outputs are each computed by a Python function of all the inputs."""

    def __init__(self, name: str, inputs: Mapping[str, Any], outputs: Mapping[str, tuple[Any, Callable]]) -> None:
        super().__init__()
        self._inputs, self._outputs = list(inputs.items()), list(outputs.items())
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_name_in(self, index: int) -> str:
        return self._inputs[index][0]

    def get_name_out(self, index: int) -> str:
        return self._outputs[index][0]

    def get_sparsity_in(self, index: int) -> Any:
        return self._inputs[index][1]

    def get_sparsity_out(self, index: int) -> Any:
        return self._outputs[index][1][0]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        inputs = [np.frombuffer(argument) if argument else np.empty(0) for argument in arguments]
        for result, (_, (_, compute)) in zip(results, self._outputs, strict=True):
            if result:
                np.frombuffer(result)[:] = compute(*inputs)
        return 0


class Bridge:
    """The CasADi solvers for one structure. It remembers the last point, since solvers ask about each many times."""

    def __init__(self, structure: Structure) -> None:
        self._derivatives = structure.derivatives
        self._solvers: dict[str, Any] = {}
        self._stop: BaseException | None = None
        self._functions = self._make_functions()

    def _make_functions(self) -> dict[str, _Function]:
        pattern, hessian = self._derivatives.jacobian_pattern, self._derivatives.hessian
        rows, width = pattern.shape[0] - 1, pattern.shape[1]
        objective_entries = pattern.indptr[1]
        numbered = pattern.copy()
        numbered.data = np.arange(pattern.nnz)
        by_column = numbered[1:].tocsc()
        jacobian = casadi.Sparsity(rows, width, by_column.indptr.tolist(), by_column.indices.tolist())
        column_starts = np.searchsorted(hessian.columns, np.arange(width + 1))
        triangle = casadi.Sparsity(width, width, column_starts.tolist(), hessian.rows.tolist())
        outputs = self._derivatives.outputs

        def gradient(x: np.ndarray, _: np.ndarray) -> np.ndarray:
            entries = self._linearisation(x).jacobian[:objective_entries]
            return self._problem.sign * np.bincount(pattern.indices[:objective_entries], entries, width)

        def curvature(x: np.ndarray, _: np.ndarray, scale: np.ndarray, duals: np.ndarray) -> np.ndarray:
            return hessian.at(self._linearisation(x), np.append(self._problem.sign * scale, duals))

        results = {
            "f": (Dense(1), self._guard(lambda x, _: self._problem.sign * self._values(x)[outputs[0]])),
            "g": (Dense(rows), self._guard(lambda x, _: self._values(x)[outputs[1:]])),
            "grad_f_x": (Dense(width), self._guard(gradient)),
            "jac_g_x": (jacobian, self._guard(lambda x, _: self._linearisation(x).jacobian[by_column.data])),
        }
        point = {"x": Dense(width), "p": Dense(0)}
        wanted = {"nlp": "f g", "nlp_f": "f", "nlp_g": "g", "nlp_grad_f": "f grad_f_x", "nlp_jac_g": "g jac_g_x"}
        functions = {
            name: _Function(name, point, {key: results[key] for key in keys.split()}) for name, keys in wanted.items()
        }
        functions["nlp_hess_l"] = _Function(
            "nlp_hess_l",
            point | {"lam_f": Dense(1), "lam_g": Dense(rows)},
            {"triu_hess_gamma_x_x": (triangle, self._guard(curvature))},
        )
        return functions

    def _guard(self, compute: Callable) -> Callable:
        """An exception cannot cross the solver's C++. Keep it, and answer NaN until the solver gives up."""

        def guarded(*inputs: np.ndarray) -> Any:
            try:
                if time.monotonic() > self._deadline:
                    raise TimeoutError
                return np.nan if self._stop else compute(*inputs)
            except BaseException as error:
                self._stop = self._stop or error
                return np.nan

        return guarded

    def _values(self, x: np.ndarray) -> np.ndarray:
        if (key := x.tobytes()) != self._point_key:
            self._point_values = self._problem.at(x)
            self._point_key, self._point_slopes = key, None
        return self._point_values

    def _linearisation(self, x: np.ndarray) -> Linearisation:
        values = self._values(x)
        if self._point_slopes is None:
            self._point_slopes = self._derivatives.at(values)
        return self._point_slopes

    def solver(self, plugin: str, options: Mapping[str, Any]) -> Any:
        key = repr((plugin, options))
        if key not in self._solvers:
            settings = {
                plugin: dict(options),
                "cache": {name: function for name, function in self._functions.items() if name != "nlp"},
                **dict.fromkeys(["print_time", "show_eval_warnings", "calc_lam_p", "error_on_fail"], False),
                "no_nlp_grad": True,
            }
            self._solvers[key] = casadi.nlpsol("solver", plugin, self._functions["nlp"], settings)
        return self._solvers[key]

    def run(self, solver: Any, problem: Problem, duals: Mapping[str, np.ndarray], deadline: float) -> dict[str, Any]:
        """CasADi's statistics, with the point `x` and the multipliers `lam_x` and `lam_g`."""
        self._problem, self._deadline, self._stop, self._point_key = problem, deadline, None, b""
        self._point_slopes: Linearisation | None = None
        structure = problem.structure
        numbers = {
            "x0": problem.start,
            "lbx": problem.variable_bounds[0],
            "ubx": problem.variable_bounds[1],
            "lbg": problem.values[structure.lower[structure.has_variables]],
            "ubg": problem.values[structure.upper[structure.has_variables]],
            **duals,
        }
        with self._catching_interrupts():
            answer = solver(**numbers)
        result = solver.stats() | {name: np.array(answer[name].nonzeros()) for name in ("x", "lam_x", "lam_g")}
        if isinstance(self._stop, TimeoutError) and time.monotonic() > deadline:
            return result | {"success": False, "return_status": "Maximum_WallTime_Exceeded"}
        if self._stop:
            raise self._stop
        return result

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """Left alone, Ctrl-C would be raised inside CasADi, which reports it as a failed solve."""
        handler = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(handler):
            yield
            return

        def keep_for_later(number: int, frame: Any) -> None:
            try:
                handler(number, frame)
            except BaseException as error:
                self._stop = error

        signal.signal(signal.SIGINT, keep_for_later)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, handler)
