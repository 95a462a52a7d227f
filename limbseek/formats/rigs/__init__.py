"""Mapping any skeleton or marker set onto the 19 joints, upright."""
