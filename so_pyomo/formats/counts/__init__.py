"""Readers of turning counts. Each fills the tables of `traffic.counts`, and knows nothing of any network."""
