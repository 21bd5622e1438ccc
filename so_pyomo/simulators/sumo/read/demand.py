"""When the demand is due, as far as that can be told without running it."""

import math

from so_pyomo.simulators.sumo.read.xml_stream import Attributes, seconds

FLOWS = ("flow", "personFlow", "containerFlow")
_SINGLES = ("vehicle", "trip", "person", "container")
_HOURLY_RATES = ("vehsPerHour", "personsPerHour", "containersPerHour", "perHour")
_DAY_S = 86400.0
_TIME_TO_CLEAR_S = 7200.0  # a judgement: what is still there by then is gridlocked


class DemandReader:
    """A visitor of route and additional files."""

    def __init__(self, begin_s: float, end_s: float | None) -> None:
        self.has_vehicles = False
        self.has_vehicles_in_period = False
        self._begin_s, self._end_s = begin_s, math.inf if end_s is None else end_s
        self._last_s = begin_s
        self._interval: Attributes = {}

    def visit(self, tag: str, attributes: Attributes, parent: str) -> None:
        if tag in _SINGLES:
            due_s = _time_or(attributes.get("depart", ""), self._begin_s)
            self._add(tag, due_s, due_s)
        elif tag in FLOWS:
            flow = {**self._interval, **attributes} if parent == "interval" else attributes
            first_s = _time_or(flow.get("begin", ""), self._begin_s)
            self._add(tag, first_s, self._last_of_flow_s(flow, first_s))
        elif tag == "interval":
            self._interval = attributes
        elif tag == "stop":
            self._last_s = max(self._last_s, _time_or(attributes.get("until", ""), 0.0))

    @property
    def cap_s(self) -> float:
        """When to stop a run that has no end time. It depends on the demand alone, so it is fair to all plans."""
        return float(math.ceil(self._last_s + _TIME_TO_CLEAR_S))

    def _add(self, tag: str, first_s: float, last_s: float) -> None:
        self._last_s = max(self._last_s, last_s)
        if tag in ("vehicle", "trip", "flow"):
            self.has_vehicles = True
            self.has_vehicles_in_period |= last_s >= self._begin_s and first_s < self._end_s

    def _last_of_flow_s(self, flow: Attributes, first_s: float) -> float:
        if "end" in flow:
            return seconds(flow["end"])
        if math.isfinite(self._end_s):
            return self._end_s
        return default_end_s(flow, self._begin_s) or first_s + float(flow["number"]) * _headway_s(flow)


def default_end_s(flow: Attributes, begin_s: float) -> float | None:
    """The end that SUMO gives a flow when neither it nor the simulation has one; None if it needs none."""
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
    """A departure may also be a word, such as "triggered"."""
    return default_s if not text or text[0].isalpha() else seconds(text)
