"""`Library`: the catalogue and shards on disk."""
