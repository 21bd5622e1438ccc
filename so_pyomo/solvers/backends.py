"""This module lists the solvers in CasADi's wheel that pass the tests, and the settings of each."""

import io
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass, field
from functools import cache
from typing import Any


@dataclass(frozen=True)
class Backend:
    """A backend is a CasADi plugin, with its options for every solve, for a quiet one, and for a warm start."""

    plugin: str
    description: str
    converged: tuple[str, ...]  # CasADi's own flag of success is also set when SLEQP stops at a limit
    defaults: Mapping[str, Any]
    quiet: Mapping[str, Any]
    warm: Mapping[str, Any] = field(default_factory=dict)
    warns_when_quiet: bool = False
    takes_integers: bool = False


DEFAULT, FOR_INTEGERS = "ipopt-embedded", "bonmin-embedded"
BACKENDS = {
    "ipopt-embedded": Backend(
        "ipopt",
        "IPOPT with MUMPS, an interior-point method",
        converged=("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found"),
        defaults={
            "sb": "yes",
            "honor_original_bounds": "yes",
            "constr_viol_tol": 1e-6,
            "acceptable_constr_viol_tol": 1e-6,
            "mumps_permuting_scaling": 0,  # the permutation makes large square systems three times as slow
        },
        quiet={"print_level": 0},
        warm={
            "warm_start_init_point": "yes",
            "mu_init": 1e-3,
            "warm_start_bound_push": 1e-3,
            "warm_start_bound_frac": 1e-3,
            "warm_start_slack_bound_push": 1e-3,
            "warm_start_slack_bound_frac": 1e-3,
            "warm_start_mult_bound_push": 1e-3,
            "max_iter": 60,  # a warm start that takes longer is stuck at a bound, and a cold one will do better
        },
    ),
    "uno-embedded": Backend(
        "uno",
        "Uno, a trust-region SQP method",
        converged=("Converged with feasible KKT point",),
        defaults={},
        quiet={"logger": "SILENT"},
        warns_when_quiet=True,
    ),
    "sleqp-embedded": Backend(
        "sleqp",
        "SLEQP, an active-set method",
        converged=("optimal",),
        # Left alone, it never gives up on an infeasible problem, and stalls at the optimum of a queueing model.
        defaults={"max_iter": 1000, "stat_tol": 1e-3},
        quiet={"print_level": 0},
    ),
    "bonmin-embedded": Backend(
        "bonmin",
        "Bonmin, branch and bound over IPOPT, for integer variables",
        converged=("SUCCESS",),
        # A node that IPOPT cannot solve would otherwise end the whole search.
        defaults={"sb": "yes", "honor_original_bounds": "yes", "nlp_failure_behavior": "fathom", "max_iter": 500},
        quiet={"print_level": 0, "bb_log_level": 0, "nlp_log_level": 0},
        warns_when_quiet=True,
        takes_integers=True,
    ),
}


@contextmanager
def captured_output() -> Iterator[io.StringIO]:
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(output):
        yield output


@cache
def load_plugin(plugin: str) -> bool:
    """Load a CasADi solver with one BLAS thread: more only spin, and take a core from the simulator."""
    import casadi

    unset = [name for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS") if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    try:
        with captured_output():
            return bool(casadi.has_nlpsol(plugin))
    finally:
        for name in unset:
            del os.environ[name]
