"""Claims: what a source prints, beside what the library computes, with a computed verdict."""

import re
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from IPython.display import display

from .. import checks
from .text import cell, markdown

SOURCES = {
    "chapter": "Méthodes à directions de descente",
    "notes": "Algorithmes de gradient",
    "module": "Méthodes de gradient explicite",
    "slides": "Techniques d'optimisation convexe",
    "thesis": "Degaichia's thesis",
}
REPRODUCES, CONVENTION, DIFFERS, REFUTED, UNCHECKED, MISPRINT = VERDICTS = (
    "reproduces",
    "reproduces under a convention",
    "differs",
    "refuted",
    "cannot be checked",
    "misprint",
)
FAILS = DIFFERS
NUMERAL = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


class Claim(NamedTuple):
    """One row of the reproduction report."""

    place: str
    printed: str
    recomputed: str
    verdict: str
    note: str


def agrees(printed: str, value: float) -> bool:
    """Return whether `value`, rounded or truncated to the printed digits, is the numeral."""
    if not np.isfinite(value):
        return False
    target = Decimal(printed)
    unit = Decimal(1).scaleb(int(target.as_tuple().exponent))
    exact = Decimal(f"{float(value):.15g}")
    truncates = exact * target >= 0 and 0 <= abs(exact) - abs(target) < unit
    return abs(exact - target) <= unit / 2 or truncates


def statement(
    place: str, printed: str, found: Any, holds: bool, *, convention: str = "", note: str = ""
) -> Claim:
    """Judge a statement by the computed truth value `holds`. If it is false, `found` refutes it."""
    if not isinstance(holds, bool | np.bool_):
        raise TypeError(f"holds must be the outcome of a test, not {holds!r}")
    verdict = (CONVENTION if convention else REPRODUCES) if holds else REFUTED
    return Claim(place, printed, cell(found), verdict, "; ".join(filter(None, [convention, note])))


def number(
    place: str, printed: str, value: Any, *, digits: int = 4, convention: str = "", note: str = ""
) -> Claim:
    """Judge the numerals in `printed` against as many values, shown to `digits` digits."""
    numerals, values = NUMERAL.findall(printed.replace("−", "-")), np.ravel(value)
    if len(numerals) != len(values):
        raise ValueError(f"printed has {len(numerals)} numerals, for {len(values)} values")
    holds = all(map(agrees, numerals, values))
    claim = statement(place, printed, cell(value, digits), holds, convention=convention, note=note)
    return claim if holds else claim._replace(verdict=DIFFERS)


def unchecked(place: str, printed: str, missing: str) -> Claim:
    """Record a result that needs parameters, data or a figure that are `missing`."""
    return Claim(place, printed, missing, UNCHECKED, "")


def misprint(
    place: str, printed: str, mended: str, *, as_printed: bool, as_mended: bool, note: str = ""
) -> Claim:
    """Judge a formula by two tests. It is a misprint if it fails as printed and holds as mended."""
    claim = statement(place, printed, mended, as_printed, note=note)
    return claim if as_printed else claim._replace(verdict=MISPRINT if as_mended else DIFFERS)


def show(source: str, name: str, *claims: Claim) -> None:
    """Show claims on one source as a Markdown table, whose entries may hold TeX between dollars.

    The summary of the report finds the table by the comment that holds `source` and `name`.
    """
    checks.choice("source", source, SOURCES)
    rows = [[*claim[:3], claim.verdict + (claim.note and f" ({claim.note})")] for claim in claims]
    escaped = [[entry.replace("|", "&#124;") for entry in row] for row in rows]
    text = markdown(["place", "printed", "recomputed", "verdict"], escaped)
    marked = f"<!-- claims {source} {name} -->\n\n{text}"
    display({"text/markdown": marked, "text/plain": text}, raw=True)
