"""This module hands a problem to a solver in CasADi's wheel, which calls back for values and derivatives."""

import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import casadi
import numpy as np
from scipy import sparse

from so_pyomo.errors import InputError
from so_pyomo.solvers.backends import captured_output
from so_pyomo.solvers.callback import PythonFunction
from so_pyomo.solvers.nlp.compiled import NumericProblem
from so_pyomo.solvers.nlp.derivatives import Derivatives, Linearisation

Dense = casadi.Sparsity.dense
# CasADi must not check, time, warn or raise on its own account.
SETTINGS = dict.fromkeys(["calc_lam_p", "error_on_fail", "inputs_check", "print_time", "show_eval_warnings"], False)
OWN_OPTIONS = {"sleqp": ("max_iter", "max_wall_time", "print_level")}  # CasADi takes these itself, not the solver


class Bridge:
    """A bridge joins a CasADi plugin to an active part. It remembers the last point, which solvers ask about often."""

    def __init__(self, plugin: str, derivatives: Derivatives) -> None:
        self._plugin, self._derivatives = plugin, derivatives
        numbered = derivatives.jacobian_pattern.copy()
        numbered.data = np.arange(numbered.nnz)
        self._jacobian_order = numbered[1:].tocsc()
        self._solvers: dict[str, Any] = {}
        self._stop: BaseException | None = None
        self._point_key = b""
        self._slopes: Linearisation | None = None
        self._hessian_key: tuple[bytes, ...] = ()
        self._functions = self._make_functions()

    def _make_functions(self) -> dict[str, PythonFunction]:
        """Make the functions that the plugins would otherwise derive, under the names that they look for."""
        order, hessian = self._jacobian_order, self._derivatives.hessian
        rows, width = order.shape
        jacobian = casadi.Sparsity(rows, width, order.indptr.tolist(), order.indices.tolist())
        triangle = casadi.Sparsity(width, width, hessian.column_starts.tolist(), hessian.rows.tolist())
        results: dict[str, tuple[Any, Callable]] = {
            "f": (Dense(1), self._objective),
            "g": (Dense(rows), self._constraints),
            "grad_f_x": (Dense(width), self._gradient),
            "jac_g_x": (jacobian, self._jacobian),
            "triu_hess_gamma_x_x": (triangle, self._hessian),
            "grad_gamma_x": (Dense(width), self._lagrangian_gradient),
            "grad_gamma_p": (Dense(0), lambda *_: 0.0),
            "fwd_grad_gamma_x": (Dense(width), self._hessian_product),
        }
        point = {"x": Dense(width), "p": Dense(0)}
        with_duals = point | {"lam_f": Dense(1), "lam_g": Dense(rows)}
        with_direction = with_duals | {"out_grad_gamma_x": casadi.Sparsity(width, 1)}
        with_direction |= {f"fwd_{name}": sparsity for name, sparsity in with_duals.items()}
        with_values = self._plugin != "uno"  # Uno alone asks for derivatives without the values

        def function(name: str, inputs: dict, outputs: list[str], forward: Any = None) -> PythonFunction:
            guarded = {key: (results[key][0], self._guard(results[key][1])) for key in outputs}
            return PythonFunction(name, inputs, guarded, forward)

        hessian_product = function("fwd1_nlp_grad_l", with_direction, ["fwd_grad_gamma_x"])
        functions = [
            function("nlp", point, ["f", "g"]),
            function("nlp_f", point, ["f"]),
            function("nlp_g", point, ["g"]),
            function("nlp_grad_f", point, ["f", "grad_f_x"] if with_values else ["grad_f_x"]),
            function("nlp_jac_g", point, ["g", "jac_g_x"] if with_values else ["jac_g_x"]),
            function("nlp_grad", with_duals, ["f", "g", "grad_gamma_x", "grad_gamma_p"]),
            function("nlp_hess_l", with_duals, ["triu_hess_gamma_x_x"]),
            function("nlp_grad_l", with_duals, ["grad_gamma_x"], hessian_product),
        ]
        return {function.name(): function for function in functions}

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
            self._point_key, self._slopes = key, None
        return self._point_values

    def _linearisation(self, x: np.ndarray) -> Linearisation:
        values = self._values(x)
        if self._slopes is None:
            self._slopes = self._derivatives.at(values)
        return self._slopes

    def _objective(self, x: np.ndarray, *_: np.ndarray) -> np.ndarray:
        return self._problem.sign * self._values(x)[self._derivatives.outputs[0]]

    def _constraints(self, x: np.ndarray, *_: np.ndarray) -> np.ndarray:
        return self._values(x)[self._derivatives.outputs[1:]]

    def _gradient(self, x: np.ndarray, _: np.ndarray) -> np.ndarray:
        pattern = self._derivatives.jacobian_pattern
        first_row = slice(pattern.indptr[1])
        entries = self._linearisation(x).jacobian[first_row]
        return self._problem.sign * np.bincount(pattern.indices[first_row], entries, len(x))

    def _lagrangian_gradient(self, x: np.ndarray, _: np.ndarray, scale: np.ndarray, duals: np.ndarray) -> np.ndarray:
        return np.append(self._problem.sign * scale, duals) @ self._derivatives.jacobian(self._linearisation(x))

    def _jacobian(self, x: np.ndarray, _: np.ndarray) -> np.ndarray:
        return self._linearisation(x).jacobian[self._jacobian_order.data]

    def _hessian(self, x: np.ndarray, _: np.ndarray, scale: np.ndarray, duals: np.ndarray) -> np.ndarray:
        return self._derivatives.hessian.at(self._linearisation(x), np.append(self._problem.sign * scale, duals))

    def _hessian_product(self, *inputs: np.ndarray) -> np.ndarray:
        point_and_duals, direction = inputs[:4], inputs[5]
        if (key := tuple(part.tobytes() for part in point_and_duals)) != self._hessian_key:
            hessian = self._derivatives.hessian
            layout = (self._hessian(*point_and_duals), hessian.rows, hessian.column_starts)
            upper = sparse.csc_array(layout, shape=(len(direction), len(direction)))
            self._hessian_key, self._full_hessian = key, upper + sparse.triu(upper, 1).T
        return self._full_hessian @ direction

    def _settings(self) -> dict[str, Any]:
        """Give what CasADi itself must know of the problem, beyond its functions."""
        return {}

    def _solver(self, options: Mapping[str, Any]) -> Any:
        if (label := repr([options, self._settings()])) not in self._solvers:
            cache = {name: function for name, function in self._functions.items() if name != "nlp"}
            own = {key: option for key, option in options.items() if key in OWN_OPTIONS.get(self._plugin, ())}
            passed_on = {key: option for key, option in options.items() if key not in own}
            settings = SETTINGS | self._settings() | own | {self._plugin: passed_on, "cache": cache}
            try:
                with captured_output() as output:
                    self._solvers[label] = casadi.nlpsol("solver", self._plugin, self._functions["nlp"], settings)
            except (RuntimeError, NotImplementedError) as error:
                reason = output.getvalue().strip().partition("\n")[0] or str(error).splitlines()[-1].split(": ", 1)[-1]
                raise InputError(f"{self._plugin}-embedded rejects an option: {reason}") from None
        return self._solvers[label]

    def run(
        self, problem: NumericProblem, options: Mapping[str, Any], duals: Mapping[str, np.ndarray], deadline: float
    ) -> dict[str, Any]:
        """Solve, and return CasADi's statistics with `x`, the multipliers `lam_x` and `lam_g`, and `last_tried`."""
        self._problem, self._deadline, self._stop = problem, deadline, None
        self._point_key, self._hessian_key = b"", ()
        part = problem.part
        numbers = {
            "x0": problem.start,
            "lbx": problem.variable_bounds[0],
            "ubx": problem.variable_bounds[1],
            "lbg": problem.values[part.lower[part.has_variables]],
            "ubg": problem.values[part.upper[part.has_variables]],
            **duals,
        }
        with self._catching_interrupts():
            result = self._call(options, numbers)
        del self._problem  # so that a part dropped from its cache can be freed
        if isinstance(self._stop, TimeoutError) and time.monotonic() > deadline:
            return result | {"return_status": "time limit"}
        if self._stop:
            raise self._stop
        return result | {"last_tried": np.frombuffer(self._point_key) if self._point_key else problem.start}

    def _call(self, options: Mapping[str, Any], numbers: Mapping[str, np.ndarray]) -> dict[str, Any]:
        solver = self._solver(options)
        if "output_file" in options:  # IPOPT holds that file open for as long as the solver lives
            del self._solvers[repr([options, self._settings()])]
        try:
            answer = solver(**numbers)
        except RuntimeError as error:
            return {"return_status": str(error).splitlines()[-1]}
        result = solver.stats() | {name: np.array(answer[name].nonzeros()) for name in ("x", "lam_x", "lam_g")}
        if solver.class_name() == "IpoptInterface" and "iterations" not in result:
            result["iter_count"] = 0  # left uninitialised when IPOPT stops before its first iteration
        if result["return_status"] == "Invalid_Option":
            solver.thisown = False  # never freed: IPOPT crashes on freeing an MA97 whose library it could not load
        return result

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """Hold back Ctrl-C, which would otherwise be raised inside CasADi and reported as a failed solve."""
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
