"""The columns of timing_sheet.csv."""

import pandas as pd

from so_pyomo.files.output import text_fingerprint

TIMING_SHEET, REJECTED_SHEET = "timing_sheet.csv", "rejected_timing_sheet.csv"
PLANS = ("before", "after")
# Each of these has a column for each plan. Those that end in a unit are numbers, and so are the places.
PLACES = ("barrier", "ring", "position")
OF_A_PHASE = (
    *("split_s", "min_green_s", "passage_s", "max_green_s", "yellow_s", "red_clearance_s"),
    *("walk_s", "pedestrian_clearance_s", "recall", "force_off_s"),
)
OF_A_SIGNAL = ("cycle_s", "offset_s", "offset_reference", "control", "jam_threshold_s", "detector_range_m")
MEASURED = ("mean_green_s", "max_out_share")
SETTINGS = ("movements", *OF_A_PHASE, *OF_A_SIGNAL, "is_reference", *PLACES)
_UNITS = ("s", "m", "share")


def column_of(setting: str, plan: str) -> str:
    """Name a setting's column for one plan, such as split_after_s. The new plan's movements are plain `movements`."""
    if is_number(setting) and setting not in PLACES:
        name, _, unit = setting.rpartition("_")
        return f"{name}_{plan}_{unit}"
    return setting if plan == "after" and setting in ("movements", "offset_reference") else f"{setting}_{plan}"


def is_number(setting: str) -> bool:
    return setting in PLACES or setting.rpartition("_")[2] in _UNITS


_PAIRED = (*OF_A_PHASE, *OF_A_SIGNAL[:2], *MEASURED, *OF_A_SIGNAL[2:], "is_reference", *PLACES)
COLUMNS = [
    *("signal", "phase", "movements"),
    *(column_of(setting, plan) for setting in _PAIRED for plan in PLANS),
    *("movements_before", "kind", "index"),
]
# An engineer fills these in to say what a signal runs today.
EXISTING_COLUMNS = [name for name in COLUMNS if name in ("signal", "phase", *(column_of(s, "after") for s in SETTINGS))]


def sheet_fingerprint(table: pd.DataFrame) -> str:
    """Hash the new plan's settings, however a spreadsheet has saved or sorted them. It may have rounded long ids."""

    def written(cell: object) -> str:
        return "" if pd.isna(cell) else cell if isinstance(cell, str) else f"{cell:g}"

    rows = table[["phase", *(column_of(setting, "after") for setting in SETTINGS)]].itertuples(index=False)
    return text_fingerprint(repr(sorted(list(map(written, row)) for row in rows)))
