"""A controller's timing sheet, and the SUMO program that runs it."""
