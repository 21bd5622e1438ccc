"""`so-pyomo solvers`."""

from so_pyomo.cli.printing import console, print_table


def solvers() -> None:
    """List the NLP solvers that work on this machine, each tried on a small problem.

    Example: so-pyomo solvers
    """
    from so_pyomo.solvers.availability import usable_solvers

    rows = ((name, "yes" if usable else "no", note) for name, usable, note in usable_solvers())
    print_table(["Solver", "Usable", "Notes"], rows)
    console().print("\nChoose one with --solver NAME. Any other NLP solver that Pyomo knows works too.")
