"""Reads trip records into arrays."""
