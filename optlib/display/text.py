"""Tables and listings."""

import inspect
import re
import textwrap
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
from IPython.display import display

from ..tables import render as render


def cell(value: Any, digits: int = 3) -> str:
    """Format one entry of a table, with `digits` significant digits for a float."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, float):
        return f"{value * (1 + 1e-9) + 0.0:.{digits}g}"  # the factor keeps ties from flipping
    if isinstance(value, np.ndarray | tuple | list):
        return "(" + ", ".join(cell(v, digits) for v in value) + ")"
    return str(value)


def markdown(header: Sequence[str], rows: Iterable[Iterable[str]]) -> str:
    """Return a Markdown table of entries that are already escaped."""
    return "".join(f"| {' | '.join(line)} |\n" for line in [header, ["---"] * len(header), *rows])


def table(header: str | Sequence[str], rows: Iterable[Iterable[Any]], digits: int = 3) -> None:
    """Show a table. `header` lists the column names, or joins them with " | "."""
    names = header.split(" | ") if isinstance(header, str) else list(header)
    display(render(names, [[cell(v, digits) for v in row] for row in rows]), raw=True)


def listing(*objects: Any) -> None:
    """Show the source of functions or classes, with each docstring cut to its first line."""
    code, owner = "", ""
    for thing in objects:
        parent = thing.__qualname__.rpartition(".")[0]
        heading = f"# from the class {parent}\n" if parent not in ("", owner) else ""
        code += "\n" * bool(code) + heading + textwrap.dedent(inspect.getsource(thing))
        owner = parent
    code = re.sub(r'"""([^\n]*[^"\n])\n.*?"""', r'"""\1"""', code, flags=re.DOTALL)
    display({"text/markdown": f"```python\n{code}```", "text/plain": code}, raw=True)
