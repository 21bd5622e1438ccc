"""Cap a side road's queue while the cycle varies. For the arterial example:

so-pyomo optimize arterial.sumocfg --vary splits,cycle --edit-model queue_cap.py
"""

LANE, SIGNAL, PHASE = "north2-2_0", "2", 2
MOST_VEHICLES = 7


def edit(model):
    queue = model.queue_of[LANE]

    @model.Constraint()
    def queue_cap(m):
        # queue_length sees the share of green, but not the cycle. Those who come during the red add to it.
        red_s = m.cycle[SIGNAL] - m.green[SIGNAL, PHASE]
        return m.queue_length[queue] + m.arrival_rate[queue] * red_s / 3600 <= MOST_VEHICLES
