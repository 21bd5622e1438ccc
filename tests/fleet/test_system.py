import re

import pytest

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Rule, static_rule
from tests.fleet.systems import TWO_REGIONS, random_fleet


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[0.5, 0.5]", "[0.5]", "interval 1: requests_per_hour row 2 (south) needs 2 entries"),
        (", [10, 6]", "", "travel_minutes needs 2 rows"),
        ("[1, 4]", "[1, -4]", "requests_per_hour row 1, column 2 (north to south) is -4"),
        ("[10, 6]", "[0, 6]", "travel_minutes row 2, column 1 (south to north) is 0"),
        ("[10, 6]", "[10, nan]", "(south to south) is nan"),
        ("[10, 6]", "[10, inf]", "(south to south) is inf"),
        ("[10, 6]", '[10, "6"]', "(south to south) is '6'"),
        ("[[1, 4], [0.5, 0.5]]", "[[0, 0], [0, 0]]", "0 everywhere"),
        ("[[1, 4], [0.5, 0.5]]", "[1, 4]", "row 1 (north) is 1. Give a list"),
        ("vehicles = 4", "vehicles = 4.5", "vehicles is 4.5"),
        ("vehicles = 4", "vehicles = true", "vehicles is True"),
        ("vehicles = 4", "", "vehicles is missing"),
        ("vehicles", "vehicle", "Did you mean 'vehicles'"),
        ("0.7", "0", "weight is 0"),
        ("0.7", "1.2", "at most 1"),
        ('"south"', '"north"', "'north' twice"),
        ("travel_minutes", "travel_mins", "interval 1: unknown key 'travel_mins'"),
        ("6]]", "6]]\n" + TWO_REGIONS[TWO_REGIONS.index("[[interval") :], "interval 1: hours is missing"),
    ],
)
def test_a_bad_entry_is_named(tmp_path, old, new, message):
    (tmp_path / "fleet.toml").write_text(TWO_REGIONS.replace(old, new))
    with pytest.raises(InputError, match=f"fleet.toml: .*{re.escape(message)}"):
        Fleet.load(tmp_path / "fleet.toml")


def test_fleets_and_rules_come_back_from_their_files(tmp_path):
    fleet = Fleet(9, 0.5, ['"Süd" \\ 🚕', "[b]"], random_fleet(1, 2, 9, intervals=3).intervals)
    fleet.save(tmp_path / "fleet.toml")
    loaded = Fleet.load(tmp_path / "fleet.toml")
    assert loaded.regions == fleet.regions
    for name in ("requests_per_hour", "travel_hours", "interval_hours"):
        assert getattr(loaded, name) == pytest.approx(getattr(fleet, name), rel=1e-10)
    for rule in (static_rule(fleet), Rule("time", fleet.regions, levels=[1, 2], every_minutes=[5, 7.5, 9])):
        rule.save(tmp_path / "rule.json")
        assert Rule.load(tmp_path).to_dict() == rule.to_dict()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("levels = 3", "not valid JSON"),
        ('{"format": 2}', "not a rule of format 1"),
        ('{"format": 1, "controller": "event", "regions": ["a"], "levels": [-1]}', "the level of a is -1"),
        ('{"format": 1, "controller": "event", "regions": ["a"], "levels": [1]}', "threshold is missing"),
        ('{"format": 1, "controller": "none", "regions": ["a"], "levels": [1]}', "takes no levels"),
    ],
)
def test_a_bad_rule_is_named(tmp_path, text, message):
    (tmp_path / "rule.json").write_text(text)
    with pytest.raises(InputError, match=f"rule.json: .*{message}"):
        Rule.load(tmp_path / "rule.json")
