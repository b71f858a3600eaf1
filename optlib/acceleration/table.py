"""The table that every transform returns."""

import warnings
from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np

from .. import checks
from ..tables import render
from .columns import Columns
from .entries import Entries
from .judge import SLOW, judge


class Table:
    """A sequence and its transforms, one to a column. Column 0 is the sequence itself.

    There is a `RuntimeWarning` if nothing converges, if `limit` lies behind a monotone sequence,
    or if the sequence is logarithmic and the transform gains little on it.

    Attributes:
        limit: The entry with the least estimated error.
        error: An estimate of that error, from the entry's column, from fewer terms and from another
            transform. It is no bound, for no finite number of terms fixes a limit. It is inf if
            nothing converges.
        breakdown: Whether a division by zero left some estimate infinite or undefined.
    """

    def __init__(
        self,
        name: str,
        build: Callable[[list[Any]], Columns],
        terms: list[Any],
        eps: Any,
        stride: int = 1,
        noisy_tail: bool = False,
        quiet: bool = False,
        iterated: bool = False,
        advice: str = "",
    ) -> None:
        with np.errstate(all="ignore"):
            entries = Entries(build, terms, eps, stride)
            self.limit, self.error, doubt = judge(entries, noisy_tail, iterated)
        self.name, self._stride, self._columns = name, stride, entries.columns
        self.breakdown = entries.broken()
        if doubt and not quiet and (advice or doubt != SLOW):
            warnings.warn(doubt.format(name=name, advice=advice), RuntimeWarning, stacklevel=3)

    def __len__(self) -> int:
        return len(self._columns)

    def column(self, k: int) -> Any:
        """Return column `k` as an array. A pole is inf, and an entry lost behind one is None."""
        if checks.integer("k", k) >= len(self):
            raise ValueError(f"k is {k}, but the table has the columns 0 to {len(self) - 1}")
        entries = self._columns[k]
        if len({np.shape(v) for v in entries}) > 1:
            return np.fromiter(entries, dtype=object)
        return np.array(entries)

    def _excerpt(self) -> dict[str, str]:
        """Render the first few columns of estimates, without the middle rows."""
        shown, count = range(0, len(self), self._stride)[:6], len(self._columns[0])
        columns = [self._columns[k] for k in shown]
        rows = []
        for n in range(count):
            if n < 8 or n >= count - 4:
                rows.append([str(n), *(_text(c[n]) if n < len(c) else "" for c in columns)])
            elif n == 8:
                rows.append(["…", *[""] * len(shown)])
        return render(["n", *(f"column {k}" for k in shown)], rows)

    def _headline(self) -> str:
        note = ", after a breakdown" if self.breakdown else ""
        return f"{self.name}: limit {_text(self.limit)} ± {float(self.error):.1g}{note}"

    def __repr__(self) -> str:
        return f"{self._headline()}\n{self._excerpt()['text/plain']}"

    def _repr_html_(self) -> str:
        return f"<p>{escape(self._headline())}</p>{self._excerpt()['text/html']}"


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "(" + ", ".join([*map(_text, value.flat[:3]), *["…"] * (value.size > 3)]) + ")"
    if value is None:
        return "undefined"
    try:
        return f"{complex(value):.9g}" if getattr(value, "imag", 0) else f"{float(value.real):.9g}"
    except OverflowError:
        return "huge"
