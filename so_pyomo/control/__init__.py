"""Each kind of controller, the safety rules, and coordination. Knows nothing of SUMO."""
