"""Keep a lane from filling up, as the queueing model sees it. For the arterial example:

so-pyomo optimize arterial.sumocfg --edit-model spillback_cap.py
"""

LANE = "3-2_0"  # when it is full, it blocks signal 3
MOST_PROBABILITY = 0.005


def edit(model):
    queue = model.queue_of[LANE]  # a short lane shares the queue of the one that it feeds

    @model.Constraint()
    def spillback_cap(m):
        return m.spillback[queue] <= MOST_PROBABILITY
