"""Motions as strings of patterns (Zhang and Guo, 2013): QT clustering, the pattern library and KMP."""
