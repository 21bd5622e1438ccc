"""Whether anyone travels, and when the demand is due, as far as that can be told without running it."""

import math

from so_pyomo.simulators.sumo.read.xml_stream import Attributes, seconds

FLOWS = ("flow", "personFlow", "containerFlow")
VEHICLES = ("vehicle", "trip", "flow")
PERSONS = ("person", "personFlow")
_SINGLES = ("vehicle", "trip", "person", "container")
_HOURLY_RATES = ("vehsPerHour", "personsPerHour", "containersPerHour", "perHour")
_DAY_S = 86400.0
_TIME_TO_CLEAR_S = 7200.0  # a judgement: what is still there by then is gridlocked
_PARKED_FOR_GOOD_S = _DAY_S  # a judgement: nobody waits for the end of a longer stop


class DemandReader:
    """This visitor of route and additional files finds whether and when anyone travels."""

    def __init__(self, begin_s: float, end_s: float | None) -> None:
        self.has_travellers = False
        self.has_travellers_in_period = False
        self.random_flows_end_s = begin_s  # SUMO waits for these even when they send nobody
        self._begin_s, self._end_s = begin_s, math.inf if end_s is None else end_s
        self._last_s = begin_s
        self._interval: Attributes = {}
        self._flow_lasts_s = 0.0
        self._route: Attributes = {}
        self._kind, self._stay_s = "", 0.0
        self._longest_stays_s: dict[str, float] = {}  # by kind, since a person may stop, and then ride in what stops

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag in _SINGLES:
            due_s = _time_or(attributes.get("depart", ""), self._begin_s)
            self._add(tag, due_s, due_s)
        elif tag in FLOWS:
            self._add_flow(tag, {**self._interval, **attributes} if parent == "interval" else attributes, parent)
        elif tag == "interval":
            self._interval = attributes
        elif tag == "route":
            self._route = attributes
            if parent not in VEHICLES:
                self._kind, self._stay_s = "route", 0.0
        elif tag in ("stop", "walk", "tranship"):
            self._add_stay(attributes, self._route if parent == "route" else {})

    @property
    def last_due_s(self) -> float:
        return self._last_s

    def cap_s(self, random_offset_s: float) -> float:
        """Choose when to stop a run with no end time. That depends on the demand alone, so it is fair to all plans."""
        stays_s = sum(self._longest_stays_s.values())
        return float(math.ceil(self._last_s + max(random_offset_s, 0.0) + stays_s + _TIME_TO_CLEAR_S))

    def _add(self, tag: str, first_s: float, last_s: float) -> None:
        self._last_s = max(self._last_s, last_s)
        self._kind = "vehicle" if tag in VEHICLES else "rider"
        self._stay_s, self._flow_lasts_s = 0.0, last_s - first_s
        if tag in VEHICLES or tag in PERSONS:
            self.has_travellers = True
            self.has_travellers_in_period |= last_s >= self._begin_s and first_s < self._end_s

    def _add_flow(self, tag: str, flow: Attributes, parent: str) -> None:
        first_s = _time_or(flow.get("begin", ""), self._begin_s)
        last_s = self._last_of_flow_s(flow, first_s, parent)
        self._add(tag, first_s, last_s)
        if "probability" in flow and "number" not in flow and parent != "calibrator":
            self.random_flows_end_s = max(self.random_flows_end_s, last_s)

    def _last_of_flow_s(self, flow: Attributes, first_s: float, parent: str) -> float:
        if "end" in flow:
            return seconds(flow["end"])
        if math.isfinite(self._end_s):
            return self._end_s
        if parent == "calibrator":  # it lasts as long as the other traffic does
            return first_s
        return default_end_s(flow, self._begin_s) or first_s + float(flow["number"]) * _headway_s(flow)

    def _add_stay(self, stop: Attributes, route: Attributes) -> None:
        duration_s, until_s = (_time_or(stop.get(name, ""), 0.0) for name in ("duration", "until"))
        repeats = max(int(route.get("repeat", 0)), 0)
        stay_s = (1 + repeats) * max(duration_s, 0.0) + max(_time_or(stop.get("jump", ""), 0.0), 0.0)
        if stay_s <= _PARKED_FOR_GOOD_S:
            self._stay_s += stay_s
        if until_s > 0:
            until_s += repeats * _time_or(route.get("cycleTime", ""), 0.0)
            if self._kind == "route":  # there it counts from each vehicle's departure
                self._stay_s = max(self._stay_s, until_s)
            else:
                self._last_s = max(self._last_s, until_s + self._flow_lasts_s)
        self._longest_stays_s[self._kind] = max(self._longest_stays_s.get(self._kind, 0.0), self._stay_s)


def default_end_s(flow: Attributes, begin_s: float) -> float | None:
    """Return the end that SUMO gives a flow when neither it nor the simulation has one, or None if it needs none."""
    has_rate = any(name in flow for name in ("period", "probability", *_HOURLY_RATES))
    if "end" in flow or ("number" in flow and has_rate):
        return None
    return _time_or(flow.get("begin", ""), begin_s) + _DAY_S


def _headway_s(flow: Attributes) -> float:
    period = flow.get("period", "")
    if period.startswith("exp("):
        per_s = float(period[4:].rstrip(") "))
    elif period:
        return seconds(period)
    elif "probability" in flow:
        per_s = float(flow["probability"])
    else:
        per_s = next(float(flow[name]) for name in _HOURLY_RATES if name in flow) / 3600
    return 1 / per_s if per_s > 0 else 0.0


def _time_or(text: str, default_s: float) -> float:
    """Parse a time, or return the default if it is empty or a word, such as the departure "triggered"."""
    return default_s if not text or text[0].isalpha() else seconds(text)
