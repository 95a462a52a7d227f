"""Searches with more than one example: one for each part, and those that a user liked or did not."""
