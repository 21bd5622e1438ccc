"""From trip records to a fleet."""
