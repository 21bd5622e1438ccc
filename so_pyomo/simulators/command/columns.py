"""Finding our columns under the names that people give them."""

from collections.abc import Collection

from so_pyomo.files.tables.near_names import nearest, words

# By the ending of our name: the unit in a message, and its spellings without spaces or strokes.
_UNITS = {
    "_s": ("seconds", ("s", "sec", "secs", "second", "seconds")),
    "_min": ("minutes", ("min", "mins", "minute", "minutes")),
    "_m": ("metres", ("m", "metre", "metres", "meter", "meters")),
    "_km_h": ("km/h", ("kmh", "kmhr", "kph", "kmph", "kmperh", "kmperhour")),
    "_veh_h": ("veh/h", ("vehh", "vehhr", "vehhour", "vph", "vehperh", "vehperhour", "vehiclesperhour")),
}
# Names that can mean nothing else.
_SAME = {
    "min_duration_s": ("min dur", "minimum duration"),
    "max_duration_s": ("max dur", "maximum duration"),
    "saturation_veh_h": ("saturation flow", "sat flow"),
    "speed_km_h": ("speed limit",),
    "travel_s": ("travel time",),
}
# Names that may mean the same, so they are pointed out and never read.
_RELATED = {
    "min_duration_s": ("min", "minimum", "min green", "gmin", "shortest"),
    "max_duration_s": ("max", "maximum", "max green", "gmax", "longest"),
    "saturation_veh_h": ("capacity",),
    "entering_veh_h": ("entry", "inflow", "demand", "volume", "flow"),
    "flow_veh_h": ("volume", "count"),
    "in_area": ("area",),
    "actuated": ("actuation",),
    "left_alone_because": ("left alone", "leave alone"),
    "link_index": ("link", "index"),
}


def stem(column: str) -> str:
    """Return our name for a column without its unit."""
    return column.removesuffix(_ending(column))


def in_unit(column: str) -> str:
    """Return the words that give a column's unit after its name in a message."""
    return f", in {_UNITS[ending][0]}" if (ending := _ending(column)) else ""


def surely_means(name: str, column: str) -> bool:
    """Say whether a name differs from ours only by a plural, or by leaving out our unit or spelling it otherwise."""
    stems = {"".join(words(each)) + plural for each in (stem(column), *_SAME.get(column, ())) for plural in ("", "s")}
    units = _UNITS[ending][1] if (ending := _ending(column)) else ("id",)
    given = words(name)
    if given[-1:] == ["s"] and "s" not in units:  # period_s is in seconds, and is no plural
        return False
    endings = {"", *units, *(f"in{unit}" for unit in units)}
    return any("".join(given[:cut]) in stems and "".join(given[cut:]) in endings for cut in range(len(given) + 1))


def may_mean(name: str, columns: Collection[str]) -> str | None:
    phrases = {column: (stem(column), *_SAME.get(column, ()), *_RELATED.get(column, ())) for column in columns}
    return nearest(name, phrases)


def _ending(column: str) -> str:
    return next((ending for ending in _UNITS if column.endswith(ending)), "")
