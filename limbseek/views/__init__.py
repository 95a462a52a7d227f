"""The HTML of motions and hits, from plain data. The server and notebooks both use it."""
