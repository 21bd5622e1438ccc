"""The analytical models of traffic, and what they share."""
