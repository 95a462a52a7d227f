"""One reader per file format, and the mapping of any rig onto the 19 joints."""
