"""Keep a lane from filling up, as the queueing model sees it. For the arterial example:

so-pyomo optimize arterial.sumocfg --traffic-model compact --edit-model spillback_cap.py
"""

LANE = "north2-2_0"
MOST_PROBABILITY = 0.0001


def edit(model):
    queue = model.queue_of[LANE]  # a short lane shares the queue of the one that it feeds

    @model.Constraint()
    def spillback_cap(m):
        # As a ratio, since constraints are met to within 1e-6.
        return m.spillback[queue] / MOST_PROBABILITY <= 1
