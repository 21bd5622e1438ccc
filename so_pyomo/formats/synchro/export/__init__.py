"""Writing a plan back into its UTDF file."""
