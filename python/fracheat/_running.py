"""Runs the engine on a thread of its own, while the caller waits for it.

Python acts on Ctrl-C only when its main thread runs Python, and the engine can stop only between
its tasks. A caller that merely waits can be interrupted at once, and can show progress
without making the engine wait for the GIL.
"""

import contextvars
import os
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from . import _core
from ._arrays import as_count, refusal

T = TypeVar("T")
State = TypeVar("State")

SECONDS_BETWEEN_UPDATES = 0.1
#: How long an interrupted caller waits for the engine. After that, it stops in the background.
SECONDS_TO_STOP = 0.3
#: The engine's threads look for more work for a moment before they sleep.
SECONDS_TO_FALL_ASLEEP = 0.05


class Process:
    """Keeps forks safe. A child has none of its parent's threads, but has any lock that they
    held."""

    #: When the engine last ran, or None if it never has.
    last_run: float | None = None
    has_lost_threads = False

    @classmethod
    def before_fork(cls) -> None:
        if cls.last_run is not None:
            time.sleep(max(cls.last_run + SECONDS_TO_FALL_ASLEEP - time.monotonic(), 0))

    @classmethod
    def after_fork(cls) -> None:
        cls.has_lost_threads = cls.last_run is not None


os.register_at_fork(before=Process.before_fork, after_in_child=Process.after_fork)


def thread_count(threads: int) -> int:
    count = as_count("threads", threads, 1024)
    return 1 if Process.has_lost_threads else count


class ProgressLine:
    """Shows the state on one line of standard error, and leaves nothing behind."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.width = 0

    def __call__(self, state: object) -> None:
        self.write(f"fracheat: {state}  {time.monotonic() - self.start:.1f} s")

    def write(self, text: str) -> None:
        print("\r" + text.ljust(self.width), end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)


def run(work: Callable[[_core.Monitor], T], progress: bool | Callable[[State], object],
        describe: Callable[[Sequence[float], bool], State]) -> T:
    """Returns or raises what `work` does. `describe` makes the argument of `progress` from the
    monitor's state, and from whether the work has ended."""
    if not callable(progress) and progress not in (True, False, None):
        raise refusal("progress", progress, "True, False or a function")
    line = ProgressLine()
    monitor = _core.Monitor()
    outcome: dict[str, Any] = {}
    has_ended = threading.Event()

    def show(is_last: bool) -> None:
        state = describe(monitor.state, is_last)
        if callable(progress):
            progress(state)
        elif progress:
            line(state)

    def attempt() -> None:
        try:
            Process.last_run = time.monotonic()
            outcome["result"] = work(monitor)
        except BaseException as error:
            outcome["error"] = error
        Process.last_run = time.monotonic()
        has_ended.set()

    # No daemon, since Python must not shut down while the engine may still call it.
    worker = threading.Thread(target=contextvars.copy_context().run, args=[attempt],
                              name="fracheat", daemon=False)
    try:
        worker.start()
        while not has_ended.wait(SECONDS_BETWEEN_UPDATES):
            show(False)
        worker.join()
        if "error" in outcome:
            raise outcome.pop("error")
        show(True)
    except BaseException:
        monitor.cancel()
        has_ended.wait(SECONDS_TO_STOP)
        raise
    finally:
        if line.width:
            line.write("")
    result: T = outcome.pop("result")
    return result
