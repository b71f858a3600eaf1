"""Benchmark campaigns: every solver on every function at every size, resumable and parallel."""

from .profiles import Duel, pairwise, profile
from .runner import run
from .store import Results, load
from .tasks import SOLVERS, Row, Settings

__all__ = ["SOLVERS", "Duel", "Results", "Row", "Settings", "load", "pairwise", "profile", "run"]
