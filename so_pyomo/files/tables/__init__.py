"""This package reads tables as people and spreadsheets save them."""
