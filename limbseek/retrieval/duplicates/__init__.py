"""Finding takes that a library holds more than once."""
