"""From a scenario and options to results: what the commands and the public functions do."""
