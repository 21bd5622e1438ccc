"""The wait of pedestrians at signalled crossings."""

import pyomo.environ as pyo

from so_pyomo.control.program import GREEN
from so_pyomo.formulation.traffic_models.lights import Lights, Ring, red_phases
from so_pyomo.modelling.components import Set, expressions, shared
from so_pyomo.modelling.problem import Part, Term, Value
from so_pyomo.traffic.network import Network

PEDESTRIANS = "walkers"  # the name of their part
# Judgements: each term's prior weight, its spread and its lower bound; then the part's noise and usual size.
PRIORS = {"red": (1.0, 0.4, 0.3), "constant": (2.0, 8.0, -float("inf"))}
NOISE_S, USUAL_WAIT_S = 0.5, 30.0


def add_walk_delay(block: pyo.Block, lights: Lights, network: Network) -> tuple[Value, list[Part]]:
    """Return the mean number of waiting pedestrians, and their part. A run reports one total for all crossings."""
    flows = {(c.signal, c.link_index): c.flow_per_h for c in network.crossings if c.signal in lights}
    if not sum(flows.values()):
        return 0.0, []
    block.crossings = Set(dimen=2, initialize=list(flows), doc="The signal and link index of each used crossing [-]")
    block.walkers = pyo.Param(block.crossings, initialize=flows, doc="Those who cross, from the first run [1/h]")
    priors = {name: prior for name, (prior, _, _) in PRIORS.items()}
    doc = "The weights of `red` and `constant`, fitted to the pedestrians' simulated delay [s for each unit]"
    block.walk_weight = pyo.Param(list(priors), mutable=True, initialize=priors, doc=doc)
    waits_s = {key: shared(block, ("walk_wait", *key), _wait_s(lights.usual(*key), key[1])) for key in flows}

    @expressions(block, block.crossings)
    def walk_delay(b: pyo.Block, signal: str, link: int) -> Value:
        """walk_weight[red] · Σ cycle · R² / 2 over the crossing's reds + walk_weight[constant] [s]"""
        return b.walk_weight["red"] * waits_s[signal, link] + b.walk_weight["constant"]

    values = {"red": sum(flow * waits_s[key] for key, flow in flows.items()) / sum(flows.values()), "constant": 1.0}
    terms = [Term(values[name], block.walk_weight[name], *prior) for name, prior in PRIORS.items()]
    waiting = sum(block.walkers[key] * block.walk_delay[key] for key in flows) / 3600
    return waiting, [Part(PEDESTRIANS, terms, NOISE_S, USUAL_WAIT_S)]


def _wait_s(cycle: Ring, link: int) -> Value:
    """Return the mean wait of even arrivals. Pedestrians do not queue, so all leave when the walk starts."""
    reds = red_phases([state[link] not in GREEN for state in cycle.states])
    return sum(cycle.length_s * sum(cycle.shares[phase] for phase in red) ** 2 / 2 for red in reds)
