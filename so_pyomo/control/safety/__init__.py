"""The rules that keep a plan safe, and the independent audit of its lights."""
