"""Figures of quality, measured on a labelled library."""
