"""The discrete choices of a signal search: each signal's phases, and its kind of control."""
