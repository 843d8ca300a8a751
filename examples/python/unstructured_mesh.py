"""Subdiffusion in a disc, on triangles from scikit-fem. It writes unstructured_mesh.png.

The rim is held at 0. A Bessel mode keeps its shape and decays as a Mittag-Leffler function, which
checks the whole chain. The picture shows a hot spot that spreads.
"""

import fracheat
import matplotlib.pyplot as plt
import numpy as np
import skfem
from scipy.special import j0, jn_zeros
from skfem.models.poisson import laplace, mass

ORDER = 0.6
TIMES = [0.0001, 0.003, 0.1]

mesh = skfem.MeshTri.init_circle(5)
basis = skfem.Basis(mesh, skfem.ElementTriP1())
inner = basis.complement_dofs(basis.get_dofs())
x, y = basis.doflocs[:, inner]

# The unknowns are the inner nodes, so the matrices lose the rows and columns of the rim.
solver = fracheat.Solver(order=ORDER, end=TIMES[-1], times=TIMES,
                         stiffness=laplace.assemble(basis)[inner][:, inner],
                         mass=mass.assemble(basis)[inner][:, inner])

wave_number = jn_zeros(0, 1)[0]
mode = j0(wave_number * np.hypot(x, y))
u = solver.solve(initial=mode)
decay = fracheat.mittag_leffler(ORDER, -wave_number**2 * u.t**ORDER)
error = np.abs(u.values - np.outer(decay, mode)).max()
print(f"{len(inner)} unknowns; the Bessel mode is off by {error:.1e}")
assert error < 1e-3

u = solver.solve(initial=np.exp(-40 * ((x - 0.4)**2 + y**2)))
figure, panels = plt.subplots(1, len(TIMES), figsize=(11, 3.3), layout="constrained")
for axes, time, values in zip(panels, u.t, u.values):
    at_nodes = basis.zeros()
    at_nodes[inner] = values
    colours = axes.tripcolor(*mesh.p, mesh.t.T, at_nodes, shading="gouraud")
    axes.triplot(*mesh.p, mesh.t.T, color="white", linewidth=0.15, alpha=0.5)
    axes.set(title=f"t = {time:g}", aspect="equal")
    figure.colorbar(colours, label="u")
figure.savefig("unstructured_mesh.png")
