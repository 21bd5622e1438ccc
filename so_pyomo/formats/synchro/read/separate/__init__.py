"""The five separate files of older versions, read as the rows of one combined file."""
