"""Tables that give clips a label, a frame rate or fields, and spans a tag."""
