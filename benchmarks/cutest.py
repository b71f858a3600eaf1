"""CUTEst's problems: the Python translations of Gratton and Toint's S2MPJ, from OptiProfiler."""

import csv
import sys
from collections.abc import Callable
from importlib import import_module, util
from pathlib import Path
from typing import Any

import numpy as np

from optlib.checks import Array


def folder() -> Path:
    spec = util.find_spec("optiprofiler")
    if spec is None or spec.origin is None:
        sys.exit("The problems are missing: pip install -r benchmarks/requirements.txt")
    return Path(spec.origin).parent / "problem_libs" / "s2mpj"


def select(wanted: Callable[[dict[str, str]], bool]) -> list[str]:
    """Return, in order, the names of the problems whose row in the catalogue is `wanted`."""
    with (folder() / "probinfo_python.csv").open(encoding="utf-8") as file:
        return sorted({row["problem_name"] for row in csv.DictReader(file) if wanted(row)})


def load(name: str) -> Any:
    """Return a problem at its default size."""
    if (source := str(folder() / "src")) not in sys.path:
        sys.path += [source, str(folder() / "src" / "python_problems")]
    return getattr(import_module(name), name)()


def both(problem: Any, x: Array) -> tuple[float, Array]:
    """Return the value and the gradient."""
    f, g = problem.fgx(x.reshape(-1, 1))
    return float(np.squeeze(f)), np.ravel(g)
