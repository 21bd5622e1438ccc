"""What count files call their columns, approaches, turns and classes of vehicle."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from so_pyomo.files.tables.near_names import words
from so_pyomo.files.tables.spreadsheet import column_key
from so_pyomo.traffic.counts import BEARINGS, CROSSING, PEDESTRIAN

ALL = "all"  # the class of a table that adds up the others
_COMPASS = {"north": "n", "south": "s", "east": "e", "west": "w"}
_POINT = "(north|south|n|s)?(east|west|e|w)?"
_TURNS = {
    "L": "l|lt|left",
    "T": "t|th|thr|thru|through|straight|ahead|st",
    "R": "r|rt|right|rtor|rightonred|rightturnonred",
    "U": "u|ut",
    "L2": "l2|hardleft|sharpleft",
    "R2": "r2|hardright|sharpright",
    "L1": "bearleft|slightleft",
    "R1": "bearright|slightright",
    CROSSING: "p|(ped(estrian)?s?|crosswalk|crossing|(bicycles|bikes)oncrosswalk)?(cw|ccw|clockwise|counterclockwise)?",
}
# The first that fits counts.
_CLASSES = {
    ALL: r"(grand)?totals?|total(volume|vehicles).*|all(vehicles|classes|traffic)?|.*breakdown",
    PEDESTRIAN: r"ped(estrian)?s?|.*crosswalk.*|escooters?",
    "bicycle": r"(bi|pedal)?cycl(e|ist)s?(onroad)?|bikes?(onroad)?",
    "bus": r"bus(s?es)?|coach(es)?|psv",
    "trailer": r"artic.*|semi.*|(tractor)?trailers?|(multiunit|combination)(trucks?)?|ogv2",
    "truck": r"(singleunit|medium|heavy)?(trucks?|lorr(y|ies))|singleunits?|mediums?|heav(y|ies)(vehicles)?"
    r"|hg?vs?|ogv1",
    "passenger": r"(passenger)?(cars?|vehicles?)|passenger|autos?|lights?(goods)?(vehicles?)?|lgvs?|(work)?vans?"
    r"|pickups?(trucks?)?|motor(cycles?|bikes?|i[sz]edvehicles?|vehicles?)|taxis?|other(vehicle)?s?",
}
# A column has the first of these roles that fits its name. A role goes to the column that fits its earliest pattern.
_ROLES = {
    "minutes": [r"(bin|interval)?(minutes|duration(min)?)|bin(size|length)"],
    "end": [r"(time|interval|period|bin|hour|datetime)?end(ing|s)?(at|time|of\w+|datetime)?|to|until"],
    "date": [r"(count|start|study|survey)?date(\w*yy\w*)?", "day"],
    "start": [
        r"(time|interval|period|bin|hour|datetime)?(start|begin)(ing|ning|s)?(at|time|of\w+|datetime)?",
        r"(local|count)?(date(and)?)?time(stamp|ofday|period|interval|slot|bin|local|utc|hhmm)?|dtbin",
        "from|interval|period|bin|hour",
    ],
    "id": [r"(int|intersection|junction|node|signal|site|location|tls)(id|no|number)|node"],
    "place": [r"(intersection|junction|location|site|signal|place|study)(name)?", "name", "id"],
    "latitude": ["lat(itude)?"],
    "longitude": ["lo?ng?|longitude"],
    "class": [r"(vehicle|veh|roaduser)?class(ification)?|(vehicle|veh)type|mode"],
    "heading": [r"(travel|approach)?(direction|dir)|heading|bound"],
    "leg": [r"entry(leg|direction)?|entrance|leg|approach"],
    "turn": [r"(turn(ing)?)?movement(type)?|turn(type)?|mvmt"],
    "count": [r"numberofvehicles|(vehicle)?counts?|volume|vehicles|qty|quantity", "total"],
}


class Column(NamedTuple):
    vehicle_class: str  # empty if its table says
    approach: str
    turn: str


def roles_of(names: Sequence[str]) -> dict[str, int]:
    """Find the place of each column that says where, when or what was counted."""
    found: dict[str, tuple[int, int]] = {}
    for place, key in enumerate(map(column_key, names)):
        fits = ((role, rank) for role, own in _ROLES.items() for rank, p in enumerate(own) if re.fullmatch(p, key))
        if fit := next(fits, None):
            found[fit[0]] = min(found.get(fit[0], (fit[1], place)), (fit[1], place))
    return {role: place for role, (_, place) in found.items()}


def turn_of(text: str) -> str | None:
    key = column_key(text)
    return next((turn for turn, own in _TURNS.items() if key and re.fullmatch(f"({own})(turns?)?", key)), None)


def class_of(text: str) -> str | None:
    key = column_key(re.sub(r"^\W*(groups? printed|(vehicle )?class)\W+", "", text, flags=re.IGNORECASE))
    return next((name for name, pattern in _CLASSES.items() if re.fullmatch(pattern, key)), None)


@lru_cache(maxsize=4096)  # it is asked of every row
def is_total(text: str) -> bool:
    return bool(re.search(r"tot(al|\b)|\b(sum|all|peak|phf|pcu|average)\b|%", text, re.IGNORECASE))


def approach_of(text: str, bare_is: str | None = None) -> str | None:
    """Read a way of travel, such as NB. A street's name may stand beside it.

    A bare "North" is the way of travel if `bare_is` "heading", and where traffic comes from if it is "leg".
    """
    spaced, key = " ".join(words(text)), column_key(text)
    point = r"\b(north|south)? ?(east|west)?"
    for pattern, is_leg in (
        (rf"{point} ?bound\b", False),
        (r"\b([ns])?([ew])?b\b", False),
        (rf"\bfrom (?:the )?{point}\b", True),
        (rf"{point} (?:leg|approach|arm)\b", True),
    ):
        if found := next((each for each in re.finditer(pattern, spaced) if each[1] or each[2]), None):
            return _named(found, is_leg)
    if (found := re.fullmatch(f"{_POINT}(b?)", key)) and (found[1] or found[2]) and (found[3] or bare_is):
        return _named(found, bare_is == "leg" and not found[3])
    return None


def is_compass_point(text: str) -> bool:
    return approach_of(text, "heading") is not None


def movement_of(text: str) -> Column | None:
    """Read a name such as NBL, "Northbound Left" or nb_cars_l."""
    key = column_key(text)
    for cut in range(2, min(len(key), len("northeastbound") + 1)):
        head, rest = key[:cut], key[cut:]
        if re.fullmatch(rf"{_POINT}b(ound)?|[ns][ew]", head) and (approach := approach_of(head, "heading")):
            for middle in range(len(rest) + 1):
                for kind, turn in ((rest[:middle], rest[middle:]), (rest[middle:], rest[:middle])):
                    if turn_of(turn) and (not kind or class_of(kind)):
                        return Column(class_of(kind) or "", approach, turn_of(turn) or "")
    return None


def _named(found: re.Match[str], is_leg: bool) -> str:
    name = "".join(_COMPASS.get(part, part) for part in (found[1], found[2]) if part).upper().ljust(2, "B")
    opposite = next(other for other, bearing in BEARINGS.items() if bearing == (BEARINGS[name] + 180) % 360)
    return opposite if is_leg else name
