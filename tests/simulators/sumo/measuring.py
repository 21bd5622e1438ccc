"""What the tests of demand and of people share."""

from unittest import mock
from xml.etree import ElementTree

from so_pyomo.simulators.sumo import simulator
from so_pyomo.simulators.sumo.read.scenario import read_scenario
from tests.simulators.sumo.builders import logic, network, plain_sumo

SEED = 3
STARVING = logic((1000, 3, 1, 3))  # the west-east road gets no green at A


def with_footways():
    """A's links 12 to 15 cross its north, east, south and west arms."""
    return network("--sidewalks.guess", "--crossings.guess")


def measure(config, detail="value", plan=None, **settings):
    """The measurement of one run, and the totals that the objectives were given."""
    with mock.patch.object(simulator, "values_of", return_value={}) as values_of:
        measurement = simulator.SumoSimulator(read_scenario(config), **settings).run(plan or {}, SEED, detail)
    return measurement, values_of.call_args.args[0]


def plain_delays(config, *more):
    trips = plain_sumo(config, SEED, *more)
    return {name: float(trip["timeLoss"]) + float(trip["departDelay"]) for name, trip in trips.items()}


def plain_persons(config, *more):
    """The <personinfo> elements, by person."""
    output = config.with_name("persons.xml")
    plain_sumo(config, SEED, "--personinfo-output", output, *more)
    return {person.get("id"): person for person in ElementTree.parse(output).iter("personinfo")}


def total(elements, name):
    return sum(float(element.get(name)) for element in elements)
