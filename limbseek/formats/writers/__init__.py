"""Motions and tables as files."""
