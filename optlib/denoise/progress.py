"""A progress bar for an error that must fall to a tolerance."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from .. import checks


@contextmanager
def progress_bar(wanted: bool, tol: float) -> Iterator[Callable[[Any], None]]:
    """Yield a function to call with each relative error. The bar counts the digits gained."""
    if not wanted:
        yield lambda error: None
        return
    tqdm = checks.library("tqdm", "progress=True").tqdm
    with tqdm(total=100, bar_format="{l_bar}{bar}| {elapsed}{postfix}") as bar:

        def report(error: float) -> None:
            percent = 100 if error <= tol else int(100 * math.log(min(1, error)) / math.log(tol))
            bar.set_postfix_str(f"{error:.1e}, to reach {tol:g}", refresh=False)
            bar.update(max(percent - bar.n, 0))

        yield report
