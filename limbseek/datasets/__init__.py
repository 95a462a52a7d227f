"""Motions to start from."""
