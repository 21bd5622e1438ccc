"""Scenarios as people really save them. Each entry of ODD writes one into a folder and returns its .sumocfg."""

import gzip
from functools import partial

from tests.simulators.sumo.builders import FLOWS, STATES, logic, network, write_scenario

ODD = {}
RANGE = 'minDur="6" maxDur="40"'
EAST = '<route id="r" edges="wA AB Be"/>'
SOUTH = '<route id="q" edges="nA As"/>'
DETECTOR = '<inductionLoop id="loop" lane="wA_0" pos="60" period="60" file="loop.xml"/>'
# A vehicle that blocks its lane for longer than anyone would wait.
BLOCKER = '<trip id="stuck" from="wA" to="Be" depart="0"><stop lane="AB_0" endPos="50" duration="1000000"/></trip>'


def odd(function):
    ODD[function.__name__] = function
    return function


def add(name, **parts):
    ODD[name] = partial(write_scenario, **parts)


# Programs

add("plain")
add("several_programs", additional=logic(name="z") + logic((12, 4, 41, 4), 'type="static" offset="-17"'))
add("only_an_offset", additional='<tlLogic id="A" programID="0" offset="23"/>', options={"begin": 7})
add("offset_of_an_idle_program", additional=logic() + '<tlLogic id="A" programID="0" offset="23"/>')
add("offset_begin", additional=logic(attributes='type="static" offset="begin"'), options={"begin": 31})
add("begin_inside_a_cycle", additional=logic(attributes='type="static" offset="130"'), options={"begin": 47})
add("unused_link_indices", additional=logic(states=[state + "Gr" for state in STATES]))
add(
    "every_state_letter",
    additional=logic(
        (20, 3, 2, 25, 3, 2),
        states=("GGgsrrGGgsrr", "yyysrryyysrr", "rrruuurrruuu", "srrGGgoOrGGg", "srrYyyrrrYyy", "uuurrruuurrr"),
    ),
)
add("repeated_state", additional=logic((10, 10, 3, 15, 15, 3), states=[STATES[index] for index in (0, 0, 1, 2, 2, 3)]))
add("fractional_durations", additional=logic((20.5, 3.5, 29.5, 3)), options={"step-length": 0.5})
add("fractions_of_a_step", additional=logic((20.4, 3.3, 30.7, 3.3)))
add("our_own_plan", additional=logic(name="so-pyomo") + logic(id="B", name="so-pyomo-2"))
add("static_with_limits", additional=logic(green='minDur="10" maxDur="32" name="a &amp; b"'))
add(
    "program_under_any_root",
    files={"tls.xml": f"<tlLogics>{logic()}</tlLogics>", "b.xml": f"<add>{logic(id='B')}</add>"},
    options={"additional-files": "tls.xml,b.xml"},
)
add(
    "actuated_with_settings",
    additional=DETECTOR
    + logic(
        attributes='type="actuated" offset="11"',
        green=RANGE,
        more='<param key="max-gap" value="5"/><param key="wA_0" value="loop"/><param key="file" value="inner.xml"/>',
    ),
)
add(
    "actuated_with_a_later_offset",
    additional=logic(attributes='type="actuated"', green=RANGE) + '<tlLogic id="A" programID="p" offset="25"/>',
)
add("actuated_without_a_maximum", additional=logic(attributes='type="actuated"', green='minDur="6"'))
add("actuated_without_a_range", additional=logic(attributes='type="actuated"'))
add("delay_based", additional=logic(attributes='type="delay_based"', green=RANGE))
add("branching", additional=logic(attributes='type="actuated"', green=RANGE + ' next="1 3"'))
add("switched_off", additional='<tlLogic id="A" programID="off" type="static"/>')
add(
    "waut",
    additional=logic()
    + '<WAUT id="day" refTime="0" startProg="0"><wautSwitch time="100" to="p"/></WAUT>'
    + '<wautJunction wautID="day" junctionID="A"/>',
)


@odd
def actuated_network(folder):
    return write_scenario(folder, net=network("--tls.default-type", "actuated"), options={"begin": 50})


@odd
def nema(folder):
    return write_scenario(folder, net=network(node_attributes=(("A", 'type="traffic_light" tlType="NEMA"'),)))


@odd
def joined_signals(folder):
    return write_scenario(folder, net=network(node_attributes=tuple((n, 'type="traffic_light" tl="AB"') for n in "AB")))


@odd
def railway(folder):
    nodes = '<node id="x" x="120" y="-240" type="rail_signal"/><node id="y" x="120" y="-400"/>'
    net = network(
        node_attributes=(("B", 'type="rail_crossing"'),),
        edge_attributes=tuple((edge, 'allow="rail"') for edge in ("NB", "BN", "BS", "SB")),
        more_nodes=nodes,
        more_edges='<edge id="Sx" from="S" to="x" allow="rail"/><edge id="xy" from="x" to="y" allow="rail"/>',
    )
    train = '<vType id="train" vClass="rail" length="40"/><trip id="t" type="train" from="NB" to="xy" depart="20"/>'
    return write_scenario(folder, net=net, demand=FLOWS.replace('from="NB"', 'from="sA"') + train)


@odd
def pedestrians(folder):
    walkers = '<personFlow id="p" begin="0" end="200" period="20"><walk from="wA" to="Be"/></personFlow>'
    return write_scenario(folder, net=network("--sidewalks.guess", "--crossings.guess"), demand=FLOWS + walkers)


# Demand

add(
    "vehicles_and_distributions",
    demand='<routeDistribution id="d"><route id="r" edges="wA AB Be" probability="3"/>'
    '<route id="q" edges="nA As" probability="1"/></routeDistribution>'
    + "".join(f'<vehicle id="v{index}" route="d" depart="{index * 4.3:.1f}"/>' for index in range(50)),
)
add(
    "zones",
    additional='<taz id="in" edges="wA nA NB"/><taz id="out" edges="Be BS"/>',
    demand='<flow id="f" fromTaz="in" toTaz="out" begin="0" end="240" number="50"/>',
)
add("demand_in_an_additional_file", additional=FLOWS, options={"route-files": None})
add("scaled_past_capacity", options={"scale": 4})
add("unused_signal", demand='<flow id="f" from="nA" to="As" begin="0" end="240" period="6"/>')
add("one_minute", options={"end": 60})
add(
    "six_hours",
    demand=FLOWS.replace('end="240"', 'end="21600"').replace('probability="0.', 'probability="0.00'),
    options={"end": 21600},
)
add("no_end", options={"end": None})
add(
    "no_end_anywhere",
    demand=f'{EAST}{SOUTH}<flow id="a" route="r" begin="0" number="4"/><flow id="b" route="q" period="9" number="9"/>',
    options={"end": None},
)
add(
    "flows_in_an_interval",
    demand=f'{EAST}<interval begin="0" end="200"><flow id="a" route="r" number="40"/></interval>',
    options={"end": None},
)
add(
    "parts_of_routes",
    demand=EAST + '<flow id="f" route="r" end="200" period="5" departEdge="random" arrivalEdge="random"/>',
)
add(
    "calibrator",
    additional=EAST
    + '<routeProbe id="probe" edge="AB" period="60" file="probe.xml"/>'
    + '<calibrator id="c" edge="AB" pos="20" output="c.xml">'
    + '<flow begin="0" end="200" vehsPerHour="400" route="r" type="DEFAULT_VEHTYPE"/></calibrator>',
)
add("mesoscopic", options={"mesosim": "true", "meso-junction-control": "true"})
add("teleports", demand=BLOCKER + FLOWS, options={"time-to-teleport": 20})


@odd
def rerouting(folder):
    net = network(more_edges='<edge id="nN" from="n" to="N"/><edge id="wn" from="w" to="n"/>')
    closure = '<interval begin="60" end="150"><closingReroute id="AB"/></interval>'
    return write_scenario(
        folder,
        net=net,
        additional=f'<rerouter id="works" edges="wA">{closure}</rerouter>',
        options={"device.rerouting.probability": 0.5, "device.rerouting.period": 10},
    )


@odd
def buses_trams_and_bicycles(folder):
    closed = (("nA", 'allow="tram bus"'), ("As", 'allow="tram bus"'), ("SB", 'allow="bicycle"'))
    demand = """<vType id="bus" vClass="bus"/><vType id="tram" vClass="tram"/><vType id="bike" vClass="bicycle"/>
    <flow id="cars" from="wA" to="Be" begin="0" end="240" period="6"/>
    <flow id="bus" type="bus" from="wA" to="Be" begin="0" end="240" period="80" line="1">
        <stop busStop="halt" duration="15"/></flow>
    <flow id="tram" type="tram" from="nA" to="As" begin="0" end="240" period="70"/>
    <flow id="bike" type="bike" from="SB" to="BN" begin="0" end="240" period="15"/>
    <person id="rider" depart="0" departPos="60"><ride from="AB" to="Be" lines="1"/></person>"""
    stop = '<busStop id="halt" lane="AB_0" startPos="50" endPos="70"/>'
    return write_scenario(folder, net=network(edge_attributes=closed), demand=demand, additional=stop)


# Files

add(
    "short_names",
    options={"net-file": None, "route-files": None, "end": None, "n": "a.net.xml", "r": "a.rou.xml", "e": 99},
)
add(
    "spaces_in_file_lists",
    files={"one more.xml": f"<additional>{logic()}</additional>", "b.xml": "<additional/>"},
    options={"additional-files": "b.xml , one more.xml"},
)
add(
    "clock_times",
    demand=FLOWS.replace('begin="0" end="240"', 'begin="07:00:00" end="07:04:00"'),
    additional=logic(("0:00:20", 3, 30, 3), 'type="static" offset="00:00:09"'),
    options={"begin": "07:00:10", "end": "0:07:04:30"},
)
add("short_steps", options={"step-length": 0.25, "end": 120})
add(
    "own_seed_and_outputs",
    additional=DETECTOR
    + '<edgeData id="edges" file="out/edges.xml"/>'
    + '<laneAreaDetector id="area" lane="AB_0" pos="0" length="30" file="e2"/>'
    + '<timedEvent type="SaveTLSSwitchTimes" source="A" dest="switches.xml"/>',
    files={"out/keep.txt": "mine"},
    options={
        **{"seed": 5, "random": "true", "output-prefix": "TIME_", "human-readable-time": "true", "precision": 4},
        **{"log": "log.txt", "error-log": "errors.txt", "verbose": "true", "summary": "summary.xml"},
        **{"tripinfo": "trips.xml", "vehroutes": "routes.xml", "vehroute-output.internal": "true"},
        **{"save-state.times": 50, "device.ssm.probability": 0.1, "device.ssm.file": "ssm.xml"},
    },
)
add(
    "includes",
    additional='<include href="parts/outer.xml"/>',
    demand='<include href="parts/flows.xml"/>',
    files={
        "parts/outer.xml": '<additional><include href="deep/inner.xml"/></additional>',
        "parts/deep/inner.xml": f"<additional>{logic()}{DETECTOR}</additional>",
        "parts/flows.xml": f"<routes>{FLOWS}</routes>",
    },
)


@odd
def gzipped(folder):
    texts = {"n": network(), "r": f"<routes>{FLOWS}</routes>", "a": f"<additional>{logic()}{DETECTOR}</additional>"}
    return write_scenario(
        folder,
        files={f"{name}.xml.gz": gzip.compress(text.encode()) for name, text in texts.items()},
        options={"net-file": "n.xml.gz", "route-files": "r.xml.gz", "additional-files": "a.xml.gz"},
    )


def encoded(folder, codec, declared, signal="Straße"):
    net = network(node_attributes=(("A", f'type="traffic_light" tl="{signal}"'),))
    config = write_scenario(
        folder / "Köln Süd",
        net=net[net.index("<net ") :],
        demand=FLOWS.replace('"east"', '"é"'),
        additional=DETECTOR + logic(id=signal, name="früh"),
    )
    for file in config.parent.iterdir():
        text = f'<?xml version="1.0" encoding="{declared}"?>\n{file.read_text(encoding="utf-8")}'
        file.write_bytes(text.replace("\n", "\r\n").encode(codec))
    return config


ODD["bom"] = partial(encoded, codec="utf-8-sig", declared="UTF-8")
ODD["utf16"] = partial(encoded, codec="utf-16", declared="UTF-16")
ODD["latin1"] = partial(encoded, codec="latin-1", declared="ISO-8859-1")
ODD["gbk"] = partial(encoded, codec="gbk", declared="GBK", signal="路口")
