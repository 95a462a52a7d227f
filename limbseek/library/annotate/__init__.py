"""Labels, tags and fields, written inside a transaction. They are all that a library cannot rebuild."""
