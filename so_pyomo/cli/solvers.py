"""`so-pyomo solvers` and `so-pyomo compare-solvers`."""

from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_table, progress_bar
from so_pyomo.workflow.choices.arguments import COMPARE_SOLVERS


def solvers() -> None:
    """List the NLP solvers that work on this machine, each tried on a small problem.

    Example: so-pyomo solvers
    """
    from so_pyomo.solvers.availability import usable_solvers

    rows = ((name, "yes" if usable else "no", note) for name, usable, note in usable_solvers())
    print_table(["Solver", "Usable", "Notes"], rows)
    console().print("\nChoose one with --solver NAME. Any other NLP solver that Pyomo knows works too.")


@with_flags(COMPARE_SOLVERS)
def compare_solvers(results: Path, /, out: Path = Path("out"), **given: Any) -> None:
    """Give every subproblem of a finished search to each solver, from the same start. Nothing is simulated.

    Example: so-pyomo compare-solvers results --solver ipopt-embedded --solver uno-embedded --out solvers
    """
    from so_pyomo.report.solvers.figures import HEADINGS, by_solver

    with progress_bar() as progress:
        solves = so_pyomo.compare_solvers(results, out=out, progress=progress, **given)
    print_table(["Solver", *HEADINGS], ([name, *figures] for name, figures in by_solver(solves).items()), 1)
    console().print(f"Table: {out / 'solves.csv'}\nReport: {out / 'report.html'}", soft_wrap=True)
