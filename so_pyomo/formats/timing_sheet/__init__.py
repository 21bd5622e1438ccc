"""timing_sheet.csv, which a search writes and an engineer edits."""
