"""Reading a UTDF file's streets and timing plans."""
