"""The small scenario of a search with two simulators, and which of them makes each run."""
