"""Reading trip records into arrays."""
