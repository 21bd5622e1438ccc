"""What runs a plan: SUMO, a command of the user's, or SUMO on a cluster."""
