"""`schedule`: plans for the whole day, and their times."""
