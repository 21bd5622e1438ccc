"""Reading a SUMO network's roads, conflicts and shapes."""
