"""One run of SUMO, and the files that it leaves."""
