"""Timing, and writing the results into the page that the book includes."""

import os
import platform
import re
import time
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def timed(function: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """Return the least time of `repeats` calls, and the last result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return min(times), result


def machine(*packages: str) -> str:
    """Describe the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = named[1] if named else platform.processor()
    versions = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", *packages))
    return f"{processor}, {os.cpu_count()} cores; Python {platform.python_version()}, {versions}"


def publish(section: str, header: str, rows: Iterable[Iterable[Any]], *packages: str) -> None:
    """Print a table, and put it in place of the one that the page has under that name."""
    lines = [header, " | ".join("---" for _ in header.split("|"))]
    lines += [" | ".join(map(str, row)) for row in rows]
    text = "".join(f"| {line} |\n" for line in lines) + f"\n*{machine(*packages)}.*\n"
    print(text)
    opening, closing = f"<!-- {section} -->\n", "<!-- end -->"
    before, found, rest = PAGE.read_text(encoding="utf-8").partition(opening)
    if not found:
        raise ValueError(f"{PAGE.name} has no marker {opening.strip()}")
    after = rest[rest.index(closing) :]
    PAGE.write_text(f"{before}{opening}\n{text}\n{after}", encoding="utf-8")
