"""Reading a SUMO scenario, writing a plan for it, and running it."""
