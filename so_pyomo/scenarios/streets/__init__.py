"""A network as a count sees it: junctions, their approaches, and the roads of each movement."""
