"""Applying, checking and explaining a user's edit."""
