"""Solver studies: the subproblems of a finished search, given to several solvers."""
