"""This package reads trip records into arrays."""
