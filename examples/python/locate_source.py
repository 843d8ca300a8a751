"""Finds where a spill happened, and its size, from three wells. It writes locate_source.png.

scipy's optimiser asks for many solves that differ only in the initial value, so one Solver serves
them all. The measurements are synthetic: a solve with known values, plus noise.
"""

import fracheat
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]
TRUTH = np.array([0.35, 0.6, 2.0])  # x, y and height
NOISE = 5e-4

solver = fracheat.Solver(
    order=0.7, diffusivity=0.05, x=(0, 1), y=(0, 1), cells=48, all={"neumann": 0}, end=2, steps=48,
    check_steps=False,  # The check would repeat its work for each trial.
    observe={"east": {"point": (0.8, 0.5)}, "south": {"point": (0.4, 0.2)},
             "north": {"point": (0.5, 0.9)}})


def spill(unknowns: Array) -> fracheat.Result:
    x0, y0, height = unknowns
    return solver.solve(initial=lambda x, y: height * np.exp(-60 * ((x - x0)**2 + (y - y0)**2)))


def at_wells(unknowns: Array) -> Array:
    curves = spill(unknowns).curves
    return np.concatenate([curves["east"], curves["south"], curves["north"]])


exact = at_wells(TRUTH)
measured = exact + np.random.default_rng(1).normal(0, NOISE, exact.shape)
found = least_squares(lambda unknowns: at_wells(unknowns) - measured, x0=[0.5, 0.5, 1],
                      bounds=([0, 0, 0], [1, 1, np.inf]), diff_step=1e-4)

print(f"x, y and height: {found.x.round(3)}, against {TRUTH}, with {solver.set_ups} set-up")
assert np.allclose(found.x, TRUTH, rtol=0.01)
spill(found.x).plot(own_scales=True).savefig("locate_source.png")
