"""What is learned from a library and stored to make searching it quick."""
