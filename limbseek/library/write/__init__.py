"""Changing a library: adding, building indexes, compaction and repair."""
