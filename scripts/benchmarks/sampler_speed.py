"""Time inverse-cdf draws on a synthetic ring road with as many lanes as Tay and Osorio's Manhattan."""

import time

import numpy as np

from so_pyomo.control.controllers.kinds import choose_controllers
from so_pyomo.control.layout import lay_out
from so_pyomo.control.program import Phase, Program
from so_pyomo.formulation.model import build_problem
from so_pyomo.formulation.traffic_models.queues.sampling import sampler
from so_pyomo.traffic.demand import Traffic
from so_pyomo.traffic.network import Lane, Network, Turn
from so_pyomo.traffic.objectives import Vehicles

LANES, DRAWS = 2756, 20
PHASES = (Phase(42, "GGrr"), Phase(3, "yyrr"), Phase(42, "rrGG"), Phase(3, "rryy"))


def ring(signals: int) -> Network:
    """Four lanes for each signal, of many lengths."""
    lanes, turns = [], []
    for number in range(signals):
        main, side, out, onward = (f"{kind}{number}" for kind in ("main", "side", "out", "onward"))
        lanes += [Lane(id, id, 40 + number, 50, 300 * (id == side)) for id in (main, side, out, onward)]
        links = [(main, onward, 500), (main, out, 100), (side, onward, 100), (side, out, 200)]
        turns += [Turn(*link, str(number), index) for index, link in enumerate(links)]
        turns.append(Turn(onward, f"main{(number + 1) % signals}", 600))
    return Network(tuple(lanes), tuple(turns))


def main() -> None:
    network = ring(LANES // 4)
    signals = choose_controllers({name: Program(name, PHASES) for name in network.movements_at}, "ring")
    problem = build_problem(lay_out(signals, network, "ring"), [Traffic(network)], "delay", Vehicles(), 10)
    started, rng, times_s = time.process_time(), np.random.default_rng(1), []
    draw = sampler("inverse-cdf", problem, network)
    for _ in range(DRAWS):
        draw(rng)
        times_s.append(time.process_time() - started - sum(times_s))
    print(f"{len(network.lanes)} lanes, CPU time: the first draw {times_s[0]:.2f} s with the set-up, ", end="")
    print(f"then {np.mean(times_s[1:]):.2f} s on average and {max(times_s[1:]):.2f} s at most")


if __name__ == "__main__":
    main()
