"""Which phases each signal may have: the safe alternatives, less what pins and edits rule out."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.phasing.alternatives import Alternatives, find_alternatives
from so_pyomo.control.phasing.rules import PhasingRestrictions
from so_pyomo.errors import InputError, suggest
from so_pyomo.traffic.network import Network
from so_pyomo.workflow.choices.options import Options


def read_pins(options: Options, signals: Mapping[str, Controller], source: str) -> dict[str, PhasingRestrictions]:
    """Read --pin. A pin is a signal's id, or that with a colon and a link of the turn."""
    restrictions = {name: PhasingRestrictions(follows_guideline=not options.ignore_turn_guideline) for name in signals}
    for pin in options.pin:
        name, _, link = (pin, "", "") if pin in signals or ":" not in pin else pin.rpartition(":")
        if name not in signals:
            raise InputError(f"{source}: has no signal '{name}' to pin. {suggest(name, signals)}")
        links = signals[name].program.links
        if pin == name:
            restrictions[name] = replace(restrictions[name], pinned_because="it is pinned")
        elif link.isdecimal() and int(link) in links:
            ways = {(each.road, each.next_road) for each in links[int(link)]}
            turn = {index for index, own in links.items() if any((e.road, e.next_road) in ways for e in own)}
            restrictions[name] = replace(restrictions[name], pinned_links=restrictions[name].pinned_links | turn)
        else:
            raise InputError(
                f"{source}: signal '{name}' has no link '{link}' for vehicles. In --pin, give the turn's place in the "
                f"signal's states, from 0 to {max(links, default=0)}."
            )
    return restrictions


def alternatives_at(signal: Controller, network: Network, restrictions: PhasingRestrictions) -> Alternatives:
    flows_veh_h: dict[int, float] = defaultdict(float)
    for turn in network.turns:
        if turn.signal == signal.id and turn.link_index is not None:
            flows_veh_h[turn.link_index] += turn.flow_veh_h
    return find_alternatives(signal, flows_veh_h, restrictions)


def alternatives_table(found: Mapping[str, Alternatives]) -> pd.DataFrame:
    rows = [
        (signal, name, because)
        for signal, own in found.items()
        for name, because in (dict.fromkeys(own.safe, "") | own.ruled_out).items()
    ]
    return pd.DataFrame(rows, columns=["signal", "alternative", "ruled_out_because"])
