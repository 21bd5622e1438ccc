"""`so-pyomo import counts`."""

from pathlib import Path
from typing import Any

import so_pyomo
from so_pyomo.cli.flags import with_flags
from so_pyomo.cli.printing import console, print_import
from so_pyomo.errors import InputError
from so_pyomo.workflow.counts.arguments import IMPORT_COUNTS


@with_flags(IMPORT_COUNTS)
def import_counts(
    files: list[Path], /, network: Path | None = None, out: Path = Path("scenario"), **given: Any
) -> None:
    """Make a SUMO scenario whose traffic follows turning counts.

    Example: so-pyomo import counts counts.csv --network city.net.xml --period 08:00-09:00 --out scenario
    """
    from so_pyomo.scenarios.counted.days import listed
    from so_pyomo.traffic.counts import UNDATED
    from so_pyomo.workflow.counts.wording import left_out_text

    if network is None:
        raise InputError("Give --network: a SUMO network or scenario, the folder of an import, or an .osm map.")
    imported, output = so_pyomo.import_counts(files, network, out, **given), console()
    for (place, junction, found_by), own in imported.matches.groupby(["place", "junction", "found_by"], sort=False):
        output.print(f"{place}: junction {junction}, by {found_by}", style="bold")
        for each in own.drop_duplicates("approach").itertuples():
            output.print(f"  {each.approach} heads {each.bearing_deg}° on {each.street or f'road {each.road}'}")
    days = (
        ""
        if imported.days == [UNDATED]
        else f", {'the mean of' if imported.days[1:] else 'on'} {listed(imported.days)}"
    )
    output.print(f"Traffic: {imported.period}{days}.")
    if imported.left_out:
        output.print(f"Days left out: {left_out_text(imported.left_out)}.")
    if peaks := ", ".join(f"{hour} ({count:,.0f} vehicles counted)" for hour, count in imported.peak_hours.items()):
        output.print(f"Peak hours: {peaks}.")
    print_import(imported)
