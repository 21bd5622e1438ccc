"""This applies a user's scaling factors. CasADi cannot pass them on, so IPOPT is given the scaled problem instead."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from so_pyomo.solvers.bridge import Bridge
from so_pyomo.solvers.nlp.derivatives import Derivatives
from so_pyomo.solvers.suffixes import Scaling

BOUND_RELAX_FACTOR = 1e-8  # IPOPT's default
TIGHTEST_TOLERANCE = 1e-12  # any less is lost in the rounding of terms near 1


class ScaledBridge(Bridge):
    """This scales the problem for the solver, and takes and returns everything in the model's own units."""

    def __init__(self, plugin: str, derivatives: Derivatives, scaling: Scaling) -> None:
        super().__init__(plugin, derivatives)
        self.scaling = scaling

    def _call(self, options: Mapping[str, Any], numbers: Mapping[str, np.ndarray]) -> dict[str, Any]:
        f, x, g = self.scaling
        factors = {"x0": x, "lbx": x, "ubx": x, "lbg": g, "ubg": g, "lam_x0": f / x, "lam_g0": f / g}
        result = super()._call(self._options(options), {name: numbers[name] * factors[name] for name in numbers})
        if "x" in result:
            result |= {"x": result["x"] / x, "lam_x": result["lam_x"] * x / f, "lam_g": result["lam_g"] * g / f}
        return result

    def _options(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Shrink the tolerances with the smallest factor, since they are meant in the model's units."""
        _, x, g = self.scaling
        relaxation = options.get("bound_relax_factor", BOUND_RELAX_FACTOR) * np.append(x, g).min(initial=1)
        changed = {"nlp_scaling_method": "none", "bound_relax_factor": float(relaxation)}
        for name in ("constr_viol_tol", "acceptable_constr_viol_tol"):
            changed[name] = float(max(options[name] * g.min(initial=1), min(options[name], TIGHTEST_TOLERANCE)))
        return {**options, **changed}

    def _values(self, x: np.ndarray) -> np.ndarray:
        return super()._values(x / self.scaling.variables)

    def _objective(self, x: np.ndarray, *_: np.ndarray) -> np.ndarray:
        return self.scaling.objective * super()._objective(x)

    def _constraints(self, x: np.ndarray, *_: np.ndarray) -> np.ndarray:
        return self.scaling.constraints * super()._constraints(x)

    def _gradient(self, x: np.ndarray, _: np.ndarray) -> np.ndarray:
        return self.scaling.objective * super()._gradient(x, _) / self.scaling.variables

    def _jacobian(self, x: np.ndarray, _: np.ndarray) -> np.ndarray:
        pattern = self._jacobian_order
        of_columns = np.repeat(self.scaling.variables, np.diff(pattern.indptr))
        return super()._jacobian(x, _) * self.scaling.constraints[pattern.indices] / of_columns

    def _hessian(self, x: np.ndarray, _: np.ndarray, scale: np.ndarray, duals: np.ndarray) -> np.ndarray:
        pattern, (f, variables, g) = self._derivatives.hessian, self.scaling
        of_columns = np.repeat(variables, np.diff(pattern.column_starts))
        return super()._hessian(x, _, f * scale, g * duals) / (variables[pattern.rows] * of_columns)
