"""Lets threads take turns with a Solver, and refuses a wait that could never end.

A function of one Solver's problem may use another Solver. The first one's turn then cannot end
before the second one's has been granted, and such waits can form a circle.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import Error


class Turn:
    """One call's use of a Solver."""

    def __init__(self) -> None:
        #: What the functions of this call are waiting for, however deeply nested.
        self.awaited: list[Turns] = []


#: The turns that cannot end before the present code has. The context passes from a caller to the
#: engine's thread, and from there to each call of a function.
ENCLOSING: ContextVar[tuple[Turn, ...]] = ContextVar("enclosing", default=())


class Turns:
    """The lock of one Solver."""

    #: Guards all Turns, since a circle runs through several.
    changed = threading.Condition()

    def __init__(self) -> None:
        self.present: Turn | None = None
        self._process = os.getpid()
        #: Whether a fork has cut a turn short, and so left the Solver halfway through a call.
        self.is_cut_short = False

    @classmethod
    def after_fork(cls) -> None:
        cls.changed = threading.Condition()

    @contextmanager
    def take(self) -> Iterator[None]:
        enclosing, turn = ENCLOSING.get(), Turn()
        with self.changed:
            if self._process != os.getpid():
                self.is_cut_short |= self.present is not None
                self._process, self.present = os.getpid(), None
            self._wait(enclosing)
            self.present = turn
        token = ENCLOSING.set((*enclosing, turn))
        try:
            yield
        finally:
            ENCLOSING.reset(token)
            with self.changed:
                self.present = None
                self.changed.notify_all()

    def _wait(self, enclosing: tuple[Turn, ...]) -> None:
        if self._needs(enclosing):
            raise Error("a Solver cannot be used by a function of its own problem, or of a solve "
                        "that it is waiting for")
        for turn in enclosing:
            turn.awaited.append(self)
        self.changed.wait_for(lambda: self.present is None)
        for turn in enclosing:
            turn.awaited.remove(self)

    def _needs(self, turns: tuple[Turn, ...]) -> bool:
        """Whether the present turn is one of these, or waits for one of them."""
        return self.present is not None and (
            self.present in turns or any(other._needs(turns) for other in self.present.awaited))


os.register_at_fork(after_in_child=Turns.after_fork)
