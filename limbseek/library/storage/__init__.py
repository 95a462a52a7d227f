"""What is on disk: the catalogue, the array files and the lock."""
