"""Named Pyomo components, a problem's subproblem, and a user's edits to it."""
