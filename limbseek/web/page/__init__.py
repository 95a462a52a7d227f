"""Motions and hits as a browser shows them: the ES modules, their data, and the one-file page."""
