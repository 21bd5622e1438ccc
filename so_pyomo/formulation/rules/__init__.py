"""What a user's rules and the safety rules mean in a signal model."""
