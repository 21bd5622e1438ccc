"""The limits' table on the terminal."""

import math
from typing import Any

from so_pyomo.cli.printing import print_table
from so_pyomo.units import amount, places_for


def print_limits(limits: Any) -> None:
    rows = []
    for row in limits.sort_values("limit", kind="stable").itertuples():
        places = places_for(row.mean, row.unit)
        bound = f"at least {row.at_least:g}" if math.isnan(row.at_most) else f"at most {row.at_most:g}"
        interval = "" if math.isnan(row.low) else f"{row.low:.{places}f} to {row.high:.{places}f}"
        rows.append((row.limit, row.plan, bound, amount(row.mean, row.unit, places), interval, row.status))
    if rows:
        print_table(["Limit", "Plan", "Bound", "Mean", "95% interval", "Status"], rows)
