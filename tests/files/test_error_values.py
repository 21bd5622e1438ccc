"""A spreadsheet's error never stands for a default or an id, in any table."""

import re

import numpy as np
import pytest

from so_pyomo import InputError, write_example
from so_pyomo.files.tables.error_values import is_error_value
from so_pyomo.fleet import from_trips
from so_pyomo.simulators.command.tables import read_tables
from so_pyomo.simulators.sumo.read.counts import read_counts
from tests.fleet.records.made_up import by_hour, has_note, poisson_trips, saved

ERRORS = "#N/A #REF! #DIV/0! #NAME? #NV #WERT! #¿NOMBRE? #N/D #Н/Д #ДЕЛ/0! #YOK Err:502 Fehler:522 ####"


@pytest.mark.parametrize("error", ERRORS.split())
def test_an_error_is_no_id_in_the_counts(tmp_path, error):
    text = f"node,movement,road,next_road,count_veh_h\n1,NBT,a,b,50\n1,NBL,a,{error},20\n"
    (tmp_path / "a.counts.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"row 3, column 'next_road': '{re.escape(error)}' is a spreadsheet's error"):
        read_counts(tmp_path / "a.sumocfg")


def test_ids_with_a_number_sign_are_no_errors():
    assert not any(map(is_error_value, ["#1", "-4711#0", "#A", "#north", "Route #9!", "NA", "E:502"]))


@pytest.mark.parametrize("column", ["min_duration_s", "min dur"])
def test_an_error_is_no_default_in_an_optional_or_a_guessed_column(tmp_path, column):
    write_example("tables", tmp_path)
    rows = [",".join(line.split(",")[:4]) for line in (tmp_path / "phases.csv").read_text().splitlines()]
    (tmp_path / "phases.csv").write_text("\n".join([f"{rows[0]},{column}", f"{rows[1]},#N/A", *rows[2:]]))
    with pytest.raises(InputError, match="row 2, column 'min_duration_s': '#N/A' is a spreadsheet's error"):
        read_tables(tmp_path)


def test_an_error_in_a_zone_table_is_named_and_is_no_region(tmp_path):
    table = poisson_trips(by_hour(np.ones(4)))
    (tmp_path / "zones.csv").write_text("zone,region\na,north\nb,Err:502\n")
    result = from_trips(saved(table, tmp_path), zones=tmp_path / "zones.csv")
    assert (result.fleet.regions, result.kept) == (("north",), len(table.query("origin == destination == 'a'")))
    assert has_note(result, "row 3, column 'region': 'Err:502'")
