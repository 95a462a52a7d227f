"""One module for each command, named after it. A command's docstring is its help text."""
