"""Every alternative at a generated junction is safe, judged from its plan file with sumolib's right of way."""

import re
import tempfile
from itertools import groupby, permutations
from pathlib import Path
from unittest.mock import patch
from xml.etree import ElementTree

import sumolib
from hypothesis import example, given, settings
from hypothesis import strategies as st

from so_pyomo.control.phasing.rules import Rules
from so_pyomo.simulators.sumo.build.plan_file import plan_xml
from tests.control.phasing.junctions import alternatives, junction, scenario_of, timing_of


class Junction:
    def __init__(self, path):
        net = sumolib.net.readNet(str(path), withInternal=True, withPedestrianConnections=True)
        self.node = net.getNode("C")
        connections = (c for edge in net.getEdges() for own in edge.getOutgoing().values() for c in own)
        self.links = {c.getTLLinkIndex(): c for c in connections if c.getTLSID()}
        self.walks_s = {n: c.getToLane().getLength() / 1.07 for n, c in self.links.items() if c.getTo().isSpecial()}
        self.foes = [(a, b) for a, b in permutations(self.links, 2) if self.node.areFoes(a, b)]

    def is_oncoming(self, turn, other):
        mine, theirs = self.links[turn], self.links[other]
        on_roads = not {turn, other} & self.walks_s.keys() and mine.getFrom() is not theirs.getFrom()
        return on_roads and mine.getDirection() != "s" == theirs.getDirection()

    def gives_way(self, link, other):
        return self.node._prohibits[link][-1 - other] == "1"


def lights_of(text):
    """By link, its letter in each second of three cycles."""
    phases = ElementTree.fromstring(text).find("tlLogic").findall("phase")
    seconds = [phase.get("state") for phase in phases for _ in range(round(float(phase.get("duration"))))] * 3
    return ["".join(letters) for letters in zip(*seconds, strict=True)]


def shortest_run(letters, kind):
    runs = [(own, len(list(run))) for own, run in groupby(letters, kind.__contains__)][1:-1]
    return min((length for own, length in runs if own), default=None)


def gap_s(lights, link, foe):
    """The least time from the end of one's green until the other starts, or gains priority."""
    own, other = lights[link], lights[foe]
    starts = [found.start() for found in re.finditer("(?<=[ry])[Gg]|(?<=g)G", other) if found.start() > len(own) // 3]
    return min((t - 1 - max(own.rfind(g, 0, t) for g in "Gg") for t in starts if own[t] not in "Gg"), default=999)


def traps(lights, crossing):
    return {
        (link, foe)
        for link, foe in crossing.foes
        if crossing.is_oncoming(link, foe)
        for found in re.finditer("g[yr]", lights[link])
        if lights[foe][found.start() : found.end()] == "GG"
    }


@settings(max_examples=10, deadline=None, derandomize=True, database=None)
@given(
    lanes=st.tuples(st.integers(1, 3), st.integers(1, 3), st.integers(0, 3), st.integers(1, 3)),
    skew=st.sampled_from([-20, 0, 25]),
    yellow_s=st.integers(3, 5),
    red_s=st.integers(0, 2),
    more=st.sets(st.sampled_from(["--lefthand", "--sidewalks.guess --crossings.guess", "--tls.left-green.time 0"])),
)
@example(lanes=(2, 3, 2, 3), skew=0, yellow_s=4, red_s=2, more={"--sidewalks.guess --crossings.guess"})
def test_every_alternative_is_safe_without_the_help_of_the_safety_check(lanes, skew, yellow_s, red_s, more):
    options = f"--tls.yellow.time {yellow_s} --tls.allred.time {red_s} {' '.join(sorted(more))}".split()
    net = junction(*options, lanes=lanes, skew=skew)
    with tempfile.TemporaryDirectory() as folder, patch.object(Rules, "audited", lambda *_: iter(())):
        scenario, found = alternatives(scenario_of(Path(folder), net))
        crossing = Junction(Path(folder, "a.net.xml"))
    today = lights_of(net)
    assert found.safe
    for name, signal in found.safe.items():
        lights = lights_of(plan_xml(scenario, {"C": timing_of(signal)}))
        for link, (old, new) in enumerate(zip(today, lights, strict=True)):
            assert set(new) & set("Gg"), (name, link)
            assert (shortest_run(new, "Gg") or 5) >= 5, (name, link)
            assert "g" in old or "g" not in new, (name, link)
            if link not in crossing.walks_s:
                assert "Gr" not in new and "gr" not in new, (name, link)
                assert (shortest_run(new, "y") or yellow_s) >= yellow_s, (name, link)
        for link, foe in crossing.foes:
            met = set(zip(lights[link], lights[foe], strict=True)) - set(zip(today[link], today[foe], strict=True))
            assert ("G", "G") not in met, (name, link, foe)
            assert ("g", "G") not in met or crossing.gives_way(link, foe), (name, link, foe)
            needed_s = crossing.walks_s.get(link, yellow_s + red_s)
            assert gap_s(lights, link, foe) >= min(needed_s, gap_s(today, link, foe)), (name, link, foe)
        assert traps(lights, crossing) <= traps(today, crossing), name
