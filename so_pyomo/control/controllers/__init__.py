"""One file for each kind of controller, and what they share."""
