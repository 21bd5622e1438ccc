"""`so-pyomo fleet`: rebalancing a mobility-on-demand fleet."""
