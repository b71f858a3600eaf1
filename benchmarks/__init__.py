"""Measurements beside peers. Each module rewrites its own tables in docs/benchmarks.md."""
