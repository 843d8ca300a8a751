#!/usr/bin/env python3
"""fracheat-plot. CMake fills in the folder of its modules, which may be relative to this file."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent / "@modules@"))
sys.dont_write_bytecode = True  # That folder is the source tree, or an installed prefix.

try:
    from fracheat_plot import main
except ImportError:
    sys.exit(f"fracheat-plot: its modules are missing from {sys.path[0]}")

if __name__ == "__main__":
    sys.exit(main())
