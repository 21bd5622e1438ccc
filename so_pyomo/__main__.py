"""`python -m so_pyomo`."""

from so_pyomo.cli.main import main

if __name__ == "__main__":
    main()
