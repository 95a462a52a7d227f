"""Work that waits for the server, on a thread. Blender's data may be touched only by its main thread."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

import bpy

from .client import Fault
from .session import session

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_pending: dict[str, tuple[Future[Any], Callable[[Any], None]]] = {}


def start(name: str, work: Callable[[], Result], finish: Callable[[Result], None]) -> None:
    """Run `work` on a thread, and then `finish` on the main one. Unfinished work of the same name is dropped."""
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except Exception as error:
            future.set_exception(error)

    _pending[name] = (future, finish)
    threading.Thread(target=run, daemon=True).start()
    if not bpy.app.timers.is_registered(poll):
        bpy.app.timers.register(poll, first_interval=_POLL_SECONDS)


def _in_a_window() -> contextlib.AbstractContextManager[object]:
    """A timer has no window, and operators need one."""
    windows = bpy.context.window_manager.windows
    if bpy.context.window or not windows:
        return contextlib.nullcontext()
    override: contextlib.AbstractContextManager[object] = bpy.context.temp_override(window=windows[0])
    return override


def poll() -> float | None:
    """Finish the work that is done. As a timer, it gives the seconds until its next call."""
    for name, (future, finish) in list(_pending.items()):
        if not future.done():
            continue
        del _pending[name]
        try:
            with _in_a_window():
                finish(future.result())
        except Fault as fault:
            session.fail(str(fault))
        except Exception as error:  # the panel must not go on saying that it is busy
            session.fail(f"limbseek failed: {type(error).__name__}: {error}".partition("\n")[0])
        for window in bpy.context.window_manager.windows:
            for area in window.screen.areas:
                area.tag_redraw()
    return _POLL_SECONDS if _pending else None


def cancel() -> None:
    """Drop all unfinished work."""
    _pending.clear()
    if bpy.app.timers.is_registered(poll):
        bpy.app.timers.unregister(poll)
