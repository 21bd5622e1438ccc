"""`import counts`, and the other days of a scenario that it wrote."""
