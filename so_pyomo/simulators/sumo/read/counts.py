"""The turning counts that lie beside a scenario."""

from pathlib import Path

from so_pyomo.files.tables.spreadsheet import read_table
from so_pyomo.traffic.counts import Count


def counts_file(scenario: Path) -> Path:
    return scenario.with_suffix(".counts.csv")


def read_counts(scenario: Path) -> tuple[Count, ...]:
    if not (path := counts_file(scenario)).is_file():
        return ()
    counts = []
    for row in read_table(path, Count._fields):
        if (count_veh_h := row.number("count_veh_h")) < 0:
            raise row.error("count_veh_h", "is negative. Give 0 or more.")
        counts.append(
            Count(row.text("node"), row.text("movement"), row.text("road"), row.text("next_road"), count_veh_h)
        )
    return tuple(counts)
