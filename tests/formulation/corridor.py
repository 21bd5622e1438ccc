"""A one-way road through signals "0", "1", ..., each with a side road, as the models see it."""

from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.layout import lay_out
from so_pyomo.control.program import Phase, Program
from so_pyomo.formulation.model import build_problem
from so_pyomo.modelling.subproblem import Subproblem
from so_pyomo.solvers import Solver
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.network import Lane, Network, Platoon, Turn
from so_pyomo.traffic.objectives import OBJECTIVES

EVERYTHING = ("splits", "cycle", "offsets")


def corridor(travel_s=(15.0,), main=600.0, side=200.0):
    count = len(travel_s) + 1
    lengths = [200.0, *(10 * time for time in travel_s), 200.0]
    lanes = [Lane(f"m{i}", f"m{i}", length, 36.0, main if i == 0 else 0.0) for i, length in enumerate(lengths)]
    turns = []
    for i in range(count):
        lanes += [Lane(f"in{i}", f"in{i}", 100.0, 36.0, side), Lane(f"out{i}", f"out{i}", 100.0, 36.0)]
        turns += [Turn(f"m{i}", f"m{i + 1}", main, str(i), 0), Turn(f"in{i}", f"out{i}", side, str(i), 1)]
    platoons = [Platoon((f"m{i}", f"m{i + 1}"), (f"m{i + 1}", f"m{i + 2}"), main, t) for i, t in enumerate(travel_s)]
    return Network(tuple(lanes), tuple(turns), tuple(platoons))


def layout_of(network, vary=("splits",), greens_s=None, control="keep", **options):
    programs = {}
    for name in network.movements_at:
        green = (greens_s or {}).get(name, 27)
        programs[name] = Program(name, (Phase(green, "Gr"), Phase(3, "yr"), Phase(green, "rG"), Phase(3, "ry")))
    return lay_out(
        choose_controllers(programs, "corridor", vary=vary, control=control), network, "corridor", vary=vary, **options
    )


def subproblem_of(network, traffic_model="delay", objective="delay", solver="ipopt-embedded", **options):
    problem = build_problem(
        layout_of(network, **options), [Traffic(network)], traffic_model, OBJECTIVES[objective](), 10.0
    )
    return Subproblem(problem, Solver(solver))
