"""The Blender extension, in `extension/`, and packing it as a zip."""
