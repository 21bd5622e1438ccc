"""Each controller's detectors and push buttons, as parts of SUMO's network and routes."""
