"""This module hands a problem to Bonmin, which crashes the process if IPOPT cannot even start on one of its nodes."""

import signal
import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from so_pyomo.solvers.bridge import Bridge

LEEWAY = 1e-8  # of an equation that is posed as a range
HUGE = 1e15  # stands for an undefined value: IPOPT steps back from it as from NaN


class BonminBridge(Bridge):
    def _settings(self) -> dict[str, Any]:
        """CasADi cannot see into our functions, to tell Bonmin what is nonlinear."""
        opaque = dict.fromkeys(["pass_nonlinear_variables", "pass_nonlinear_constraints"], False)
        return opaque | {"discrete": self._problem.is_integer.tolist()}

    def _guard(self, compute: Callable) -> Callable:
        """After Ctrl-C or the time limit, all is huge and flat, so each node that is left ends at once."""
        guarded, undefined = super()._guard(compute), HUGE * (compute in (self._objective, self._constraints))

        def finite(*inputs: np.ndarray) -> Any:
            _take_back_interrupts()
            return np.nan_to_num(guarded(*inputs), nan=undefined, posinf=undefined, neginf=undefined)

        return finite

    def _hessian(self, *inputs: np.ndarray) -> np.ndarray:
        self._iterations += 1  # CasADi gives no count, but each of IPOPT's iterations takes one Hessian
        return super()._hessian(*inputs)

    def _call(self, options: Mapping[str, Any], numbers: Mapping[str, np.ndarray]) -> dict[str, Any]:
        """At a leaf the integers are fixed, and IPOPT needs more free variables than equations."""
        free = ~self._problem.is_integer & (numbers["lbx"] < numbers["ubx"])
        leeway, self._iterations = LEEWAY * ((numbers["lbg"] == numbers["ubg"]).sum() >= free.sum()), 0
        result = super()._call(options, {**numbers, "lbg": numbers["lbg"] - leeway, "ubg": numbers["ubg"] + leeway})
        return result | {"iter_count": self._iterations}


def _take_back_interrupts() -> None:
    """Bonmin sets a handler of its own, which swallows the first Ctrl-C and ends the process at the second."""
    if (
        threading.current_thread() is threading.main_thread()
        and (handler := signal.getsignal(signal.SIGINT)) is not None
    ):
        signal.signal(signal.SIGINT, handler)
