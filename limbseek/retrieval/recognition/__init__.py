"""Naming the pieces of a stream: the recogniser and its two decoders."""
