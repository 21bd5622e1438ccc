"""What a timing sheet adds for a signal with detectors: its settings, its real greens, and NEMA's rings."""

from typing import NamedTuple

import pandas as pd

PLANS = ("before", "after")
# Each column of the sheet, by its name in timings.csv.
MEASURED = {"mean_green_{}_s": "Mean green (s)", "max_out_{}_share": "Max-outs (%)"}
TITLES = {
    "least_{}_s": "Min green (s)",
    "most_{}_s": "Max green (s)",
    "passage_{}_s": "Passage (s)",
    "force_off_{}_s": "Force-off (s)",
    "jam_threshold_{}_s": "Jam threshold (s)",
    "detector_range_{}_m": "Range (m)",
} | MEASURED
TEXTS = ["ring", "coordinated_phase"]
NUMBERS = ["place", "nema_phase", "barrier", "yellow_s", "red_s", *(n.format(plan) for n in TITLES for plan in PLANS)]


class SettingsTable(NamedTuple):
    titles: list[str]
    rows: list[tuple[str, list[tuple[float, float]]]]  # each phase's name, and each figure before and after


class Split(NamedTuple):
    """A split is a phase in a ring-and-barrier diagram."""

    name: str
    green_s: float
    yellow_s: float
    red_s: float
    after_a_barrier: bool


def settings_of(phases: pd.DataFrame) -> SettingsTable:
    """Tabulate the detector settings, with only the columns and the phases that have something to show."""
    phases = phases.assign(**{name: (100 * phases[name]).round() for name in NUMBERS if name.endswith("share")})
    phases = phases if phases.nema_phase.isna().all() else phases.sort_values("nema_phase")
    names = [name for name in TITLES if phases[[name.format(plan) for plan in PLANS]].notna().any(axis=None)]
    rows = [
        (name_of(row), [(row[name.format("before")], row[name.format("after")]) for name in names])
        for _, row in phases.iterrows()
    ]
    return SettingsTable([TITLES[name] for name in names], [row for row in rows if pd.notna(row[1]).any()])


def are_retuned(phases: pd.DataFrame) -> bool:
    planned = (name for name in TITLES if name not in MEASURED)
    return not all(phases[name.format("before")].equals(phases[name.format("after")]) for name in planned)


def by_ring(phases: pd.DataFrame) -> list[pd.DataFrame]:
    """Split the phases into the two rings, each in its order. Only a NEMA controller has any."""
    rings = [phases[phases.ring.str.contains(ring)].sort_values(["barrier", "place"]) for ring in "12"]
    return rings if all(len(ring) for ring in rings) else []


def rings_of(phases: pd.DataFrame, plan: str) -> list[list[Split]]:
    rings = []
    for own in by_ring(phases):
        rows = zip(own.iterrows(), own.barrier.diff().gt(0), strict=True)
        rings.append([Split(name_of(row), row[f"most_{plan}_s"], row.yellow_s, row.red_s, c) for (_, row), c in rows])
    return rings


def name_of(phase: pd.Series) -> str:
    if pd.isna(phase.nema_phase):
        return f"{phase.phase:g}"
    return f"Φ{phase.nema_phase:g}" + "*" * (phase.coordinated_phase.lower() == "true")
