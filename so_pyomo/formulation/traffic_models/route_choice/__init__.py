"""Route choice, which tells when the small simulator will do."""
