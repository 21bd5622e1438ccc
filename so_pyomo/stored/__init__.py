"""What a results folder records, and how the files of earlier releases become those of today."""
