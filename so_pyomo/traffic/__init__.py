"""The road network, what a run measures, and the objectives."""
