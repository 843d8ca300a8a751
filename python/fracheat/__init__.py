"""Solves the time-fractional heat equation

    capacity D_t^order u + div(velocity u - diffusivity grad u) + reaction u = source

Keywords are the keys of a problem file. Numbers, formulas, arrays and vectorised functions all
serve as data.

>>> import fracheat, numpy as np
>>> u = fracheat.solve(order=0.4, x=(0, np.pi), cells=256, end=1, steps=256, initial=np.sin)
>>> u.values.shape
(257, 257)
>>> print(f"{u.values[-1, 128]:.4f}, and exactly {fracheat.mittag_leffler(0.4, -1):.4f}")
0.4421, and exactly 0.4421
"""

from . import _core
from ._calculus import caputo_derivative, mittag_leffler
from ._fitting import Fit, FitProgress, Parameter, fit
from ._history import History, Step
from ._report import Report
from ._result import Result, load
from ._solving import Progress, Solver, solve
from .errors import (AccuracyNotReached, BlowUp, Error, InvalidInput, Note, NotConverged, TooLarge,
                     WriteFailed)

__version__ = _core.version()
__all__ = [
    "AccuracyNotReached", "BlowUp", "Error", "Fit", "FitProgress", "History", "InvalidInput",
    "NotConverged", "Note", "Parameter", "Progress", "Report", "Result", "Solver", "Step",
    "TooLarge", "WriteFailed", "caputo_derivative", "fit", "load", "mittag_leffler", "solve",
]
