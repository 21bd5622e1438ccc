"""Building SUMO's files from streets and turning counts."""
