"""A way for a front end to hear of slow steps, without importing numba itself."""

from collections.abc import Callable
from typing import Any

# Each is called with "module:function" and the argument types of a kernel that is not in the cache. It returns whether
# it has put the kernel there.
compile_listeners: list[Callable[[str, Any], bool]] = []

# What a listener gets in place of a kernel's name when compiled code cannot be kept.
UNCACHED = ""
