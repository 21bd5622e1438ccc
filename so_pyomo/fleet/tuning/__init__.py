"""Choosing a rule's parameters, and the fleet's size, by simulation."""
