"""These tests use the installed package. FRACHEAT names the command, to compare with."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
LINE = dict(order=0.6, x=(0, 1), cells=40, end=1, steps=24, check_steps=False)
BOX = dict(LINE, y=(0, 2), cells=(12, 9))
#: It would take hours, in little memory.
ENDLESS = dict(order=0.5, x=(0, 1), y=(0, 1), cells=200, end=1, steps=400_000, times=[1],
               method="march", source="sin(9 * x * t)")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def command(*words):
    return subprocess.run([os.environ["FRACHEAT"], *map(str, words)], check=True, text=True,
                          capture_output=True).stdout


def script(text, **options):
    """Starts a Python of its own, so that a deadlock or a crash fails one test alone."""
    Path("script.py").write_text(f"import fracheat, numpy as np\n{LINE = }\n{ENDLESS = }\n{text}")
    return subprocess.Popen([sys.executable, "script.py"], text=True, stdout=subprocess.PIPE,
                            stderr=subprocess.PIPE, **options)


def finish(process):
    try:
        return process.communicate(timeout=120)
    finally:
        process.kill()


def l1_weights(order, t):
    """W with D u(t_m) = sum_k W[m, k] (u_{k+1} - u_k), straight from the definition."""
    lag = np.maximum(t[:, None] - t, 0) ** (1 - order)
    return (lag[:, :-1] - lag[:, 1:]) / np.diff(t) / gamma(2 - order)


def dense_solve(order, t, stiffness, mass, initial, load):
    weights = l1_weights(order, t)
    u = np.tile(np.asarray(initial, float), (len(t), 1))
    for m in range(1, len(t)):
        own = weights[m, m - 1]
        history = weights[m, :m - 1] @ np.diff(u[:m], axis=0) - own * u[m - 1]
        u[m] = np.linalg.solve(own * mass + stiffness, load(t[m]) - mass @ history)
    return u
