"""The Pyomo block that a traffic model fills for one demand."""

from typing import Any

from pyomo.core.base.block import ScalarBlock

from so_pyomo.modelling.problem import Component

# The names that docs/model-reference.md promises at the root. Add none, since a user's edit may have taken the name.
OF_QUEUES = frozenset(
    """queues queue_of demand service_rate arrival_rate intensity spillback queue_length turned_away throughput
    service_time unblocking_time service_rate_equation spillback_equation flow_conservation intensity_equation
    unblocking_equation service_time_equation""".split()  # noqa: SIM905
)
AT_THE_ROOT = OF_QUEUES | frozenset(
    """movements lanes flow capacity saturation delay_term_index delay_term delay_weight shared_term riders delay
    approaches variance_term_index variance_term variance_weight variance link_time_variance variance_equation
    usual_green max_out green_weight fitted_weight crossings walkers walk_weight walk_delay""".split()  # noqa: SIM905
)
FIRST = "demand 1"


class TrafficBlock(ScalarBlock):
    """Hold one demand's components. A name that the block lacks, such as `green`, is looked up in the model.

    The model owns the first block's documented components, so `block.delay is model.delay`. A `pyo.Reference` would
    not do: it cannot stand for a Set or a scalar Var, and deleting one leaves its constraint in force.
    """

    def __init__(self, is_first: bool) -> None:
        super().__init__(doc="The traffic model of one demand. The first keeps the names below at the root [-]")
        self.is_first = is_first

    def add_component(self, name: str, val: Component) -> None:
        if self.is_first and name in AT_THE_ROOT:
            self.model().add_component(name, val)
            object.__setattr__(self, name, val)
        else:
            super().add_component(name, val)

    def make_room_for(self, name: str, users: Any) -> None:
        """Beside the delay terms, a queue's component leaves the root for this block if an edit wants its name.

        One that the user indexes by our queues is meant to replace ours, so it gets no room.
        """
        ours = vars(self).get(name)
        if (
            name not in OF_QUEUES
            or "delay" not in vars(self)
            or ours is None
            or ours.parent_block() is not self.model()
        ):
            return
        if users is not ours and not (hasattr(users, "index_set") and users.index_set() is self.queues):
            self.model().del_component(ours)
            object.__delattr__(self, name)
            super().add_component(name, ours)

    def __getattr__(self, name: str) -> Any:
        model = None if name.startswith("_") or name in AT_THE_ROOT else self.model()
        found = None if model is None else model.component(name)
        return super().__getattr__(name) if found is None else found


def add_traffic_block(model: Component) -> TrafficBlock:
    """Add an empty block for one more demand. Its name has a space, so no attribute of a user's edit can take it."""
    count = sum(isinstance(each, TrafficBlock) for each in model.component_map().values())
    model.add_component(f"demand {count + 1}", block := TrafficBlock(is_first=not count))
    return block


def traffic_block(model: Component, place: int) -> TrafficBlock:
    return model.component(f"demand {place + 1}")
