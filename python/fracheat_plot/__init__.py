"""Pictures of fracheat's results, for fracheat-plot and for the Python package alike.

`results` and `curves` hold the data, `hdf5` reads them, `field_picture` and `curve_picture` draw
them, and `command` is fracheat-plot."""

import sys


def main() -> int:
    """Runs fracheat-plot, or says what it lacks."""
    try:
        from . import command
    except ImportError as missing:
        sys.exit(f"fracheat-plot: {missing}; "
                 f"install numpy, h5py and matplotlib for {sys.executable}")
    return command.main()
