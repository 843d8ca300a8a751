"""The main job, in an environment that has only the wheel and numpy."""

import re
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path

import fracheat
import numpy as np

u = fracheat.solve(order=0.4, x=(0, np.pi), cells=1024, end=1, steps=512, initial=np.sin)
exact = np.outer(fracheat.mittag_leffler(0.4, -u.t**0.4), np.sin(u.x))
assert np.abs(u.values - exact).max() < 1e-4
u.save("u.h5")
assert np.array_equal(fracheat.load("u.h5").values, u.values)

# Only what every Linux has may come from outside the environment.
EVERYWHERE = re.compile(r"lib(c|m|dl|rt|z|pthread|resolv|gcc_s|stdc\+\+|expat|bz2|lzma"
                        r"|ffi|crypto|ssl|uuid|python3.*)[.]so")
maps = Path("/proc/self/maps").read_text().splitlines()
loaded = {Path(line.split(maxsplit=5)[-1]) for line in maps if re.search(r"/lib[^/]*\.so", line)}
foreign = [path for path in loaded
           if not path.is_relative_to(sys.prefix) and not EVERYWHERE.match(path.name)]
assert not foreign, foreign
assert all(any(name in path.name for path in loaded) for name in ("tbb", "kokkos", "hdf5"))
assert {"libtbb12", "nanobind", "README"} <= {f.name for f in files("fracheat")
                                              if "licenses" in f.parts}

for method, package in ((u.plot, "matplotlib"), (u.to_xarray, "xarray")):
    try:
        method()
    except ImportError as error:
        assert f"pip install {package}" in str(error)
    else:
        sys.exit(f"{package} should be missing")
plot = subprocess.run([Path(sys.prefix, "bin", "fracheat-plot"), "u.h5", "-o", "u.png"],
                      capture_output=True, text=True)
assert plot.returncode == 1 and "install numpy, h5py and matplotlib" in plot.stderr
