"""The experiments of scripts/perf."""

import os

# The contour shares its solves among threads, and BLAS threads within each would slow it threefold.
# This must come before numpy is loaded. The programs that are measured get their own setting.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
