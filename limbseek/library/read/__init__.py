"""Answering from one committed state of a library."""
