"""Tables, the verdict and the files of a signal search."""
