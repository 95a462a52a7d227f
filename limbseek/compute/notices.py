"""A way for a front end to hear of slow steps, without importing numba itself."""

from collections.abc import Callable

# Each is called whenever a kernel is not in the cache and has to be compiled.
compile_listeners: list[Callable[[], None]] = []
