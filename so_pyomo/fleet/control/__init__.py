"""What needs no simulation: the untuned controllers, the moves to make, the exact policy and the bound."""
