"""What fracheat raises and warns of. An exception from one of your functions passes unchanged."""


class Error(Exception):
    """The base of fracheat's exceptions."""


class InvalidInput(Error, ValueError):
    """A value or a file that cannot be used. The message names it, and says what is allowed."""


class TooLarge(InvalidInput, MemoryError):
    """A problem that needs more memory than the process may use."""


class NotConverged(Error, RuntimeError):
    """An iteration that did not reach its tolerance."""

    #: The last time of the steps that were being solved.
    time: float


class AccuracyNotReached(NotConverged):
    """An accuracy for which no time mesh was found. `time` is where the error is largest."""


class BlowUp(Error, ArithmeticError):
    """A solution that overflows or has no continuation."""

    #: The first time at which no finite solution was found.
    time: float


class WriteFailed(Error, OSError):
    """A file that cannot be written."""


class Note(UserWarning):
    """Something that you should know about a result, such as steps that are too coarse."""
