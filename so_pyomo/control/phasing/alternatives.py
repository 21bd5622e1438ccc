"""Each signal's other phases: those that are safe and wanted, and why the others are not."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from so_pyomo.control.controllers.controller import Controller
from so_pyomo.control.phasing.moves import Move, Moves
from so_pyomo.control.phasing.ring_moves import RingMoves
from so_pyomo.control.phasing.rules import PhasingRestrictions, Rules
from so_pyomo.control.phasing.stage_moves import StageMoves
from so_pyomo.control.phasing.turns import PermissiveTurn, greens_of
from so_pyomo.control.program import Phasing
from so_pyomo.control.safety.rules import with_safety_rules

# Judgements. Each move is tried on this many of the simplest alternatives so far, or their number would explode.
MOST_BASES = 8
BUSY_SHARE = 0.25  # of the guideline; a quieter turn is offered no new phase


@dataclass
class Alternatives:
    """Hold a signal's alternatives by name. A change that is ruled out is listed once, without its combinations."""

    safe: dict[str, Controller] = field(default_factory=dict)
    ruled_out: dict[str, str] = field(default_factory=dict)
    turns: Sequence[PermissiveTurn] = ()


class _Drafted(NamedTuple):
    words: tuple[str, ...]
    draft: Any


def find_alternatives(
    signal: Controller, flows_veh_h: Mapping[int, float], restrictions: PhasingRestrictions
) -> Alternatives:
    """`signal` is today's, before the traffic was known, and the flows are by link index."""
    if because := restrictions.pinned_because or signal.left_alone_because or _why_it_keeps_its_phases(signal):
        return Alternatives(ruled_out={"any change": because})
    moves = moves_for(signal)
    rules = Rules(moves, flows_veh_h, restrictions)
    found, drafts = Alternatives(turns=rules.turns), [_Drafted((), moves.today)]
    for move in _allowed_moves(moves, rules.turns, found):
        for base in sorted(drafts, key=lambda each: len(each.words))[:MOST_BASES]:
            for words, draft in move(base.draft):
                phasing = moves.phasing("; ".join([*base.words, words]), draft)
                if not isinstance(judged := _judged(signal, phasing, rules), str):
                    found.safe[phasing.name] = judged
                    drafts += [_Drafted((*base.words, words), draft)] if draft != base.draft else []
                elif not base.words:
                    found.ruled_out[phasing.name] = judged
    return found


def moves_for(signal: Controller) -> Moves:
    return RingMoves(signal) if signal.kind.has_rings else StageMoves(signal)


def with_phasing(today: Controller, phasing: Phasing | None) -> Controller:
    """Give a controller other phases. Its greens start stretched to today's cycle, if they fit in that."""
    if phasing is None:
        return today
    program, times_s = today.program.with_phasing(phasing), dict(enumerate(today.durations_s))
    starts_s = {
        n: times_s.get(n, p.max_duration_s or p.duration_s) for n, p in enumerate(program.phases) if p.duration_s
    }
    bare = type(today)(
        program, today.kind, today.vary, today.min_green_s, stand_ins_s=starts_s, offset_today_s=today.offset_s
    )
    signal = with_safety_rules(bare).narrowed()
    if not (signal.shortest_s and (signal.kind.keeps_a_cycle or len(signal.rings) > 1)):
        return signal
    cycle_s = today.cycle_s if signal.shortest_cycle_s <= today.cycle_s else math.ceil(signal.shortest_cycle_s)
    greens_s = np.array([signal.durations_s[phase] for phase in signal.shortest_s])
    greens_s = signal.rounded(greens_s, np.array(list(signal.shortest_s.values())), cycle_s)
    return replace(signal, stand_ins_s=starts_s | dict(zip(signal.shortest_s, greens_s.tolist(), strict=True)))


def _allowed_moves(moves: Moves, turns: Sequence[PermissiveTurn], found: Alternatives) -> list[Move]:
    allowed, vary = [], moves.signal.vary
    if "phases" in vary:
        busy = [turn for turn in turns if turn.product >= BUSY_SHARE * turn.guideline]
        allowed += [*moves.removals(), *moves.protections(turns), *moves.additions(busy), *moves.tidying()]
        for turn in turns:
            if turn not in busy and turn.opposing_lanes and turn.protection(greens_of(moves.program)) == "yielding":
                volumes = f"{turn.flow_veh_h:,.0f} veh/h turn against {turn.opposing_veh_h:,.0f}"
                found.ruled_out[f"a new phase for {turn}"] = f"it is too quiet to need one: {volumes}"
    return allowed + (moves.orders() if "order" in vary else [])


def _judged(today: Controller, phasing: Phasing, rules: Rules) -> Controller | str:
    program = today.program.with_phasing(phasing)
    if because := next(chain(rules.unsafe(program), rules.audited(program)), None):
        return because
    return next(rules.unwanted(signal := with_phasing(today, phasing)), signal)


def _why_it_keeps_its_phases(signal: Controller) -> str | None:
    program = signal.program
    if not program.links or not any(program.gives_way.values()):
        return "the network names no right of way at it"
    if program.branches or program.has_conditions:
        return "its own rules choose when its phases run"
    if program.shared_lanes:
        return "both directions use one of its lanes in turn"
    lights = [set(letters) for letters in zip(*(phase.state for phase in program.phases), strict=False)]
    if any(letters & set("oO") and len(letters) > 1 for letters in lights):
        return "some of its lights are off for a part of the cycle"
    return None
