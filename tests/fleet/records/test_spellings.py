"""Records as people type them give the fleet that the plain file gives."""

import pandas as pd
import pytest

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, from_trips, replay
from tests.fleet.records.test_trips import OPTIONS, assert_same, from_text
from tests.fleet.systems import EXAMPLES

DAY_ZERO, DAY = pd.Timestamp("1899-12-30"), pd.Timedelta(days=1)


@pytest.fixture(scope="module")
def table():
    """Some of these trips run past midnight."""
    table = pd.read_csv(EXAMPLES / "trips.csv", parse_dates=["pickup", "dropoff"])
    table = table[(table.dropoff - table.pickup).dt.total_seconds().between(60, 3599)]
    assert (table.dropoff.dt.day != table.pickup.dt.day).any()
    return table


@pytest.fixture(scope="module")
def plain(table, tmp_path_factory):
    return from_text(tmp_path_factory.mktemp("plain"), table.to_csv(index=False), **OPTIONS)


def with_zones(table, **columns):
    return table[["origin", "destination"]].assign(**columns)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y%m%d%H%M%S",
        "%Y%m%dT%H%M%S",
        "%Y%m%d %H:%M:%S",
        "%Y-%m-%d_%H%M%S",
        "%d/%m/%Y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S Uhr",
    ],
)
def test_times(spelling, table, plain, tmp_path):
    text = table.to_csv(index=False, date_format=spelling).replace(" AM", " a. m.").replace(" PM", "\u202fp.\xa0m.")
    assert_same(from_text(tmp_path, text, **OPTIONS), plain)


@pytest.mark.parametrize("with_end_date", [True, False])
@pytest.mark.parametrize(
    ("date", "time"),
    [
        (lambda t: t.dt.date, lambda t: t.dt.time),
        (lambda t: t.dt.strftime("%m/%d/%Y"), lambda t: t.dt.strftime("%I:%M:%S %p")),
        (lambda t: t.dt.strftime("%Y%m%d"), lambda t: t.dt.strftime("%H%M%S").astype(int)),
        (lambda t: t.dt.strftime("%d.%m.%Y 00:00"), lambda t: t.dt.strftime("30.12.1899 %H:%M:%S")),
        (lambda t: (t - DAY_ZERO).dt.days, lambda t: (t - t.dt.normalize()) / DAY),
    ],
)
def test_dates_and_times_in_columns_of_their_own(date, time, with_end_date, table, plain, tmp_path):
    apart = with_zones(table, date=date(table.pickup), start_time=time(table.pickup), end_time=time(table.dropoff))
    apart = apart.assign(end_date=date(table.dropoff)) if with_end_date else apart
    assert_same(from_text(tmp_path, apart.to_csv(index=False), **OPTIONS), plain)
    apart.to_parquet(tmp_path / "trips.parquet")
    assert_same(from_trips(tmp_path / "trips.parquet", **OPTIONS), plain)


def test_a_date_under_another_name_needs_its_flag_which_the_fleet_keeps(table, plain, tmp_path):
    text = with_zones(table, fecha=table.pickup.dt.date, pickup=table.pickup.dt.time, dropoff=table.dropoff.dt.time)
    with pytest.raises(InputError, match="--pickup-date-column"):
        from_text(tmp_path, text.to_csv(index=False))
    assert_same(found := from_trips(tmp_path / "trips.csv", pickup_date_column="fecha", **OPTIONS), plain)
    found.fleet.save(tmp_path / "fleet.toml")
    assert replay(Fleet.load(tmp_path / "fleet.toml"), tmp_path / "trips.csv").requests == plain.kept


@pytest.mark.parametrize("spelling", ["{}:{:02}", "{}m {}s", "{} min, {} sec", "PT{}M{}S"])
def test_durations(spelling, table, plain, tmp_path):
    durations = [spelling.format(*divmod(each.seconds, 60)) for each in table.dropoff - table.pickup]
    text = with_zones(table, pickup=table.pickup, duration=durations).to_csv(index=False)
    assert_same(from_text(tmp_path, text, **OPTIONS), plain)


@pytest.mark.parametrize(
    ("name", "duration", "options", "minutes"),
    [
        ("duration", "0:20", {}, 20),
        ("Duration (mm:ss)", "2:30", {}, 2.5),
        ("duration", "2:30", {"duration_unit": "hours"}, 150),
        ("duration", "2:30", {}, None),
        ("duration", "06:30:00", {}, None),
        ("duration", "06:30:00", {"duration_unit": "minutes"}, 6.5),
        ("duration", "06:30:00", {"max_minutes": 600}, 390),
    ],
)
def test_minutes_or_hours(name, duration, options, minutes, tmp_path):
    text = f"pickup,{name},origin,destination\n2025-03-17 08:00,{duration},A,A\n"
    if minutes:
        assert 60 * from_text(tmp_path, text, **options).fleet.travel_hours.item() == pytest.approx(minutes)
    else:
        with pytest.raises(InputError, match=r":30(:00)? could be.*--duration-unit"):
            from_text(tmp_path, text)


@pytest.mark.parametrize(
    "names",
    [
        ["1. Pickup", "2. Dropoff", "3. Origin", "4. Destination"],
        ["pickup_1", "dropoff_2", "origin_3", "destination_4"],
        [
            *(f"01 - Rental Details Local {side} Time" for side in ("Start", "End")),
            *(f"0{number} - Rental {side} Station ID" for number, side in ((3, "Start"), (2, "End"))),
        ],
    ],
)
def test_numbered_headers(names, table, plain, tmp_path):
    text = table[["pickup", "dropoff", "origin", "destination"]].to_csv(index=False, header=names)
    assert_same(from_text(tmp_path, text, **OPTIONS), plain)


def test_new_yorks_unknown_zones_are_places_only_elsewhere_or_if_listed(tmp_path):
    rows = "".join(f"2025-03-17 08:00,2025-03-17 08:10,{ends}\n" for ends in ("7,9", "264,9", "7,265"))
    assert len(from_text(tmp_path, f"pickup,dropoff,origin,destination\n{rows}").fleet.regions) == 4
    found = from_text(tmp_path, f"pickup,dropoff,PULocationID,DOLocationID\n{rows}")
    assert (found.fleet.regions, found.dropped) == (("7", "9"), {"unknown zone": 2})
    assert any("264 and 265" in note for note in found.notes)
    (tmp_path / "zones.csv").write_text("zone,region\n7,in\n9,in\n265,out\n")
    assert from_trips(tmp_path / "trips.csv", zones=tmp_path / "zones.csv").dropped == {"unknown zone": 1}
