"""The JSON routes, one topic a module. They use the library through its public methods alone."""
