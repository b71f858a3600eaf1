"""The results file: three comment lines of JSON, a header, and one CSV line for each run."""

import csv
import io
import json
import os
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, get_type_hints

from .. import __version__
from .tasks import Row, Settings, Task

FORMAT = 1
FULL = Path(__file__).with_name("full.csv")
TYPES = list(get_type_hints(Row).values())


class Results(NamedTuple):
    """The contents of a results file.

    Attributes:
        settings: The campaign's `Settings`.
        versions: The versions of Python and of the libraries that ran it.
        rows: A `Row` for each run done so far.
    """

    settings: Settings
    versions: dict[str, str]
    rows: list[Row]


def versions() -> dict[str, str]:
    """Return the versions that are running now."""
    ours = {"python": platform.python_version(), "optlib": __version__}
    return ours | {name: version(name) for name in ("numpy", "scipy")}


def _line(fields: tuple[object, ...]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(fields)
    return text.getvalue().encode("utf-8", "replace")


def _parse(line: str) -> Row:
    fields = next(csv.reader([line]))
    return Row._make(kind(field) for kind, field in zip(TYPES, fields, strict=True))


def load(path: str | os.PathLike[str] = FULL) -> Results:
    """Read a results file; by default, the book's full campaign. A cut last line is left out."""
    *whole, last = Path(path).read_bytes().split(b"\n")
    try:
        lines = [line.decode("utf-8-sig").rstrip("\r") for line in whole]
        head = {key: json.loads(text) for key, text in (s[2:].split(": ", 1) for s in lines[:3])}
        known = head["format"] == FORMAT
        if known:
            results = Results(Settings(**head["settings"]), head["versions"], [])
            if lines[3] != (header := ",".join(Row._fields)):
                raise ValueError(f"line 4 must be {header}")
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise ValueError(f"{path} is not a campaign file: its heading is wrong ({error})") from None
    if not known:
        raise ValueError(f"{path} is not in format {FORMAT}, the only one that this version reads")
    if last.endswith(b","):  # perhaps a whole row, whose line break alone is missing
        text = last.decode("utf-8", "replace")
        lines += [text] if text.count(",") == len(TYPES) - 1 and ",crashed," not in text else []
    waiting = set(results.settings.tasks())
    for number, line in enumerate(lines[4:], 5):
        if line.strip():
            try:
                row = _parse(line)
                waiting.remove(Task(*row[:3]))
            except (ValueError, KeyError):
                raise ValueError(f"{path}, line {number}, is damaged or doubled: {line}") from None
            results.rows.append(row)
    return results


def _create(path: Path, settings: Settings) -> None:
    head = {"format": FORMAT, "settings": asdict(settings), "versions": versions()}
    text = "".join(f"# {key}: {json.dumps(value)}\n" for key, value in head.items())
    _replace(path, text.encode() + _line(Row._fields))


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(path.name + ".new")  # a kill must leave the old file or the new one
    with draft.open("wb") as file:
        file.write(content)
        os.fsync(file.fileno())
    draft.replace(path)


@contextmanager
def appending(path: Path, settings: Settings) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """Lock a new or unfinished file. Yield its rows, and a function that adds one."""
    from filelock import FileLock, Timeout

    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        lock = FileLock(f"{path}.lock").acquire(timeout=0)
    except Timeout:
        raise ValueError(f"another campaign is writing {path}") from None
    with lock:
        if not path.exists() or path.stat().st_size == 0:
            _create(path, settings)
        stored, used, rows = load(path)
        changed = [name for name, value in vars(settings).items() if vars(stored)[name] != value]
        if len(rows) < len(stored.tasks()):
            changed += [
                f"{name} version" for name, now in versions().items() if used.get(name) != now
            ]
        if changed:
            raise ValueError(
                f"{path} was begun with other settings ({', '.join(changed)}); "
                "use the same ones, or another file"
            )
        if not (content := path.read_bytes()).endswith(b"\n"):  # mend the last line
            _replace(path, b"".join([*content.splitlines(keepends=True)[:4], *map(_line, rows)]))
        with path.open("ab") as file:

            def add(row: Row) -> None:
                file.write(_line(row))
                file.flush()
                rows.append(row)

            yield rows, add
