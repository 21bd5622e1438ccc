"""Tay and Osorio: with the whole budget spent on sampling, are inverse-cdf draws better plans than uniform ones?"""

from pathlib import Path

import pandas as pd
from reproduction import PUBLISHED, compare, parse_arguments, run, scenarios


def mean_draw(cell: Path) -> float:
    return pd.read_csv(cell / "runs.csv").query("step == 'sample'").objective.mean()


def main() -> None:
    arguments = parse_arguments(__doc__, "paper-sampling")
    searches, budget, replications, fresh_seeds = (9, 250, 5, 50) if arguments.full else (5, 8, 1, 2)
    sizes = {"budget": budget, "replications": replications, "validate": fresh_seeds}
    study = {
        "scenarios": scenarios(arguments, "arterial", "cologne1", *(["cologne8"] if arguments.full else [])),
        "seeds": list(range(1, searches + 1)),
        "options": PUBLISHED | sizes | {"objective": "vehicles", "method": "polynomial", "sample_share": 1},
        "grid": {"sampler": ["inverse-cdf", "uniform"]},
    }
    results = run(arguments, study)
    results = results.assign(mean_draw_veh=results.folder.map(mean_draw), best_draw_veh=results.after)
    for figure in ("mean_draw_veh", "best_draw_veh"):
        compare(results, figure, "sampler", "inverse-cdf", "uniform")


if __name__ == "__main__":
    main()
