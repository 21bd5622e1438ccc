"""Osorio and Bierlaire: at tight budgets and from random plans, does the metamodel beat the polynomial alone?"""

from reproduction import PUBLISHED, compare, parse_arguments, run, scenarios


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-metamodel")
    searches, budgets, fresh_seeds = (10, [10, 50, 100, 150], 50) if arguments.full else (10, [10, 25], 4)
    study = {
        "scenarios": scenarios(arguments, "arterial", *(["cologne8"] if arguments.full else [])),
        "seeds": list(range(1, searches + 1)),
        "options": PUBLISHED | {"validate": fresh_seeds},
        "grid": {"budget": budgets, "method": ["metamodel", "polynomial"]},
    }
    results = run(arguments, study).rename(columns={"after": "travel_time_s"})
    for scenario, cells in results.groupby("scenario", sort=False):
        print(f"\n{scenario}: the existing plan takes {cells.before.mean():.1f} s")
        compare(cells, "travel_time_s", "method", "metamodel", "polynomial", by="budget")


if __name__ == "__main__":
    main()
