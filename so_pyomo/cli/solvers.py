"""`so-pyomo solvers`."""


def solvers() -> None:
    """List the NLP solvers that work on this machine, each tried on a small problem.

    Example: so-pyomo solvers
    """
    from rich.console import Console
    from rich.table import Table

    from so_pyomo.solvers.availability import usable_solvers

    table = Table("Solver", "Usable", "Notes", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for name, usable, note in usable_solvers():
        table.add_row(name, "yes" if usable else "no", note, style=None if usable else "dim")
    console = Console(markup=False, highlight=False)
    console.print(table)
    console.print("\nChoose one with --solver NAME. Any other NLP solver that Pyomo knows works too.")
