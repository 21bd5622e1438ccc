"""`so-pyomo fleet from-trips`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from so_pyomo.cli.flags import flag
from so_pyomo.cli.fleet_options import AsJson, Overwrite, numbers
from so_pyomo.errors import InputError

EXAMPLE = "Example: so-pyomo fleet from-trips trips.csv --zones zones.csv --scale 10 --start-hours 0,6,10,16,20"
DateOrder = Literal["day-first", "month-first"]


def from_trips(
    trips: Annotated[Path, typer.Argument(metavar="TRIPS", help="Trip records in CSV or Parquet.", show_default=False)],
    zones: Annotated[Path | None, flag("A table of each zone's region.", "Demand", "FILE")] = None,
    scale: Annotated[float, flag("Multiply the demand: 10 for a 10% sample.", "Demand", default=True)] = 1.0,
    start_hours: Annotated[str, flag("The hours of the day at which intervals start.", "Demand", "0,H,...")] = "0",
    days: Annotated[float | None, flag("The days that the records cover. Default: from the dates.", "Demand")] = None,
    min_minutes: Annotated[float, flag("Drop shorter trips.", "Demand", default=True)] = 1.0,
    max_minutes: Annotated[float, flag("Drop longer trips.", "Demand", default=True)] = 180.0,
    vehicles: Annotated[int | None, flag("Default: 1.5 times those busy at the peak.", "Fleet")] = None,
    weight: Annotated[float, flag("The weight of lost requests against empty driving.", "Fleet", default=True)] = 0.7,
    pickup_column: Annotated[str | None, flag("When a trip starts.", "Columns", "NAME")] = None,
    dropoff_column: Annotated[str | None, flag("When it ends.", "Columns", "NAME")] = None,
    origin_column: Annotated[str | None, flag("The zone where it starts.", "Columns", "NAME")] = None,
    destination_column: Annotated[str | None, flag("The zone where it ends.", "Columns", "NAME")] = None,
    zone_column: Annotated[str | None, flag("The zone, in the --zones table.", "Columns", "NAME")] = None,
    region_column: Annotated[str | None, flag("Its region, in that table.", "Columns", "NAME")] = None,
    date_order: Annotated[DateOrder | None, flag("How to read a date such as 03/04/2025.", "Columns")] = None,
    out: Annotated[Path, flag("The fleet file to write.", "Output", "FILE", default=True)] = Path("fleet.toml"),
    overwrite: Overwrite = False,
    as_json: AsJson = False,
) -> None:
    """Build a fleet file from trip records. The New York TLC's columns are known."""
    from so_pyomo.cli.fleet import printing
    from so_pyomo.files.output import to_json
    from so_pyomo.fleet import from_trips
    from so_pyomo.fleet.results import summary

    if out.exists():
        if out.is_dir() or any(given and given.exists() and out.samefile(given) for given in (trips, zones)):
            raise InputError(f"{out}: is a folder or one of the inputs. Give --out the name of a new TOML file.")
        if not overwrite:
            raise InputError(f"{out}: already exists. Give --out another name, or add --overwrite.")
    with printing.status("Reading the trips"):
        result = from_trips(
            trips,
            zones=zones,
            vehicles=vehicles,
            weight=weight,
            scale=scale,
            start_hours=numbers("--start-hours", start_hours) or [],
            days=days,
            min_minutes=min_minutes,
            max_minutes=max_minutes,
            date_order=date_order,
            pickup_column=pickup_column,
            dropoff_column=dropoff_column,
            origin_column=origin_column,
            destination_column=destination_column,
            zone_column=zone_column,
            region_column=region_column,
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    result.fleet.save(out)
    if as_json:
        print(to_json(summary("from-trips", result, result.fleet) | {"out": str(out)}), end="")
    else:
        printing.trips(result)
        print(f"Saved as {out}")
