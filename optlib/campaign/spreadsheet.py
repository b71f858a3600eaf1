"""Undoing what a spreadsheet does to a results file: encoding, separators, quotes and padding."""

import csv
import json
import re


def decode(content: bytes) -> str:
    """Return the text of a file, with plain line ends."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook; save it as CSV")
    try:
        text = content.decode(json.detect_encoding(content))  # any UTF, with its mark or without
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    return re.sub("\r\n?", "\n", re.sub(r"^sep=.\r?\n", "", text))


def cells(line: str, separator: str) -> list[str]:
    """Split a line, and drop the empty cells that pad it."""
    found = next(csv.reader([line], delimiter=separator), [])
    while found and not found[-1].strip():
        found.pop()
    return found


def separator(header: str) -> str:
    """Return what separates the columns. If each line sits in one cell, that is no comma."""
    return next((mark for mark in ";\t" if mark in header), ";" if header.count('"') == 2 else ",")


def comment(line: str, mark: str) -> str:
    """Join the cells that a comment line was cut into, at the commas of its JSON."""
    # A cell that starts with a letter has lost its outer quotes, as it does in LibreOffice.
    return ",".join(f'"{c}"' if c[:1].isalpha() else c for c in cells(line, mark))


def fields(line: str, mark: str, count: int) -> list[str]:
    """Return the `count` fields of a row, of which the last may be empty."""
    found = cells(line, mark)
    found = cells(found[0], ",") if len(found) == 1 else found
    return [*found, ""] if len(found) == count - 1 else found
