"""The experiments of scripts/perf."""
