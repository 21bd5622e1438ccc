"""Chen, Osorio and Santos: does the reliability objective give a lower SD than the expectation alone?"""

import math
from pathlib import Path

import pandas as pd
from reproduction import PUBLISHED, compare, parse_arguments, run, scenarios


def link_time(cell: Path) -> dict[str, float]:
    """The new plan's total link travel time on the fresh seeds, whichever objective found it."""
    links = pd.read_csv(cell / "links.csv").query("plan == 'after'")
    return {"sd_s": math.hypot(*links.travel_time_sd_s), "mean_s": links.travel_time_mean_s.sum()}


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-reliability")
    searches, budget, fresh_seeds = (15, 150, 50) if arguments.full else (10, 25, 5)
    study = {
        "scenarios": scenarios(arguments, "arterial", *(["cologne8"] if arguments.full else [])),
        "seeds": list(range(1, searches + 1)),
        "options": PUBLISHED | {"budget": budget, "validate": fresh_seeds},
        "grid": {"objective": ["reliability", "link-time-mean"]},
    }
    results = run(arguments, study)
    results = results.join(pd.DataFrame(map(link_time, results.folder)))
    for figure in ("sd_s", "mean_s"):
        compare(results, figure, "objective", "reliability", "link-time-mean")


if __name__ == "__main__":
    main()
