"""The cross-references between the sections of chapters 0 to 11: python -m tools.graph

This writes the table `dataset("links")`, and prints the checksum that `optlib.display.data.TABLES`
must then hold. Chapter 14 describes the stored table, so read that chapter again after a new one.
"""

import csv
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path

from myst_parser.mdit_to_docutils.base import default_slugify

from optlib.display.data import FOLDER

from . import reader
from .execute import CHAPTERS

LAST = 11  # the case studies come after this chapter
HEADING = re.compile(r"(?m)^#+ (.*)")
LABEL = re.compile(r"(?m)^:label: (\S+)")
ROLE = re.compile(r"\{(prf:ref|ref|eq)\}`(?:[^`<]*<)?([^`>]+)>?`")
LINK = re.compile(r"\]\(([\w-]+\.ipynb)?(?:#([^)\s]+))?\)")


def sections(path: Path) -> Iterator[tuple[str, str]]:
    """Yield each section's name and text. The chapter's opening is one, named by the title."""
    prose = re.sub(r"(?ms)^```.*?^```", "", reader.prose_of(path))
    for text in re.split(r"(?m)^(?=## )", prose):
        yield f"{reader.prefix(path.name)}: {HEADING.findall(text)[0]}", text


def references(paths: Iterable[Path]) -> list[tuple[str, str]]:
    """Return, once each, the pairs of different sections of which the first cites the second."""
    found = [(path.name, name, text) for path in paths for name, text in sections(path)]
    home: dict[str, str] = {}  # the section that holds each label or heading
    for page, name, text in found:
        anchors = [f"{page}#{slug}" for slug in ["", *map(default_slugify, HEADING.findall(text))]]
        equations = [f"eq:{label}" for label in reader.EQUATION.findall(text)]
        for key in [*anchors, *equations, *LABEL.findall(text)]:
            home.setdefault(key, name)
    pairs = []
    for page, name, text in found:
        keys = [f"eq:{label}" if role == "eq" else label for role, label in ROLE.findall(text)]
        keys += [f"{other or page}#{slug}" for other, slug in LINK.findall(text)]
        pairs += [(name, home[key]) for key in keys if home.get(key, name) != name]
    return list(dict.fromkeys(pairs))


def write(paths: Iterable[Path], table: Path) -> int:
    """Write the references as a CSV file, and return its CRC-32."""
    with table.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([("source", "target"), *references(paths)])
    return zlib.crc32(table.read_bytes())


if __name__ == "__main__":
    chapters = [p for p in sorted(CHAPTERS.glob("[0-9]*.ipynb")) if int(p.name[:2]) <= LAST]
    print(f"0x{write(chapters, FOLDER / 'links.csv'):08X}")
