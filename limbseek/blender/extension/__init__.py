"""Search a limbseek library from inside Blender.

Blender loads this folder by itself, under another name. So its modules import each other relatively, and import
nothing else but the standard library and Blender's own. Only `register` needs Blender.
"""


def register() -> None:
    """Blender calls this to turn the extension on."""
    from . import registration

    registration.register()


def unregister() -> None:
    """Blender calls this to turn the extension off."""
    from . import registration

    registration.unregister()
