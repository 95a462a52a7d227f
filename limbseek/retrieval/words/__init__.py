"""Finding motion by words."""
