"""Files that we write for SUMO: plans, and the small scenario."""
