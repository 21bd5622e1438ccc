"""A scenario whose traffic is made from turning counts."""
