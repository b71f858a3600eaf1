"""The notebooks as readers open them: python -m tools.reader FOLDER

The book's sources are MyST, which only the site renders well. These copies are plain Markdown, with
the site's numbers, and with checks and solutions folded. A file already in FOLDER is left alone,
but named if it was made from an older book.
"""

import hashlib
import json
import os
import re
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify
from nbformat.v4 import new_code_cell, new_markdown_cell

from . import problems, source
from .execute import CHAPTERS, notebooks

BLOCK = re.compile(r"^:::\{([\w:-]+)\} ?(.*)\n((?::\w+: .*\n)*)((?s:.*?))^:::$", re.MULTILINE)
EQUATION = re.compile(r"\$\$ \(([\w-]+)\)$", re.MULTILINE)
PAGES = [CHAPTERS / "bibliography.md", CHAPTERS / "sources.md"]  # these become notebooks too
PREFIXES = {"report/": "R", "using": "U", "defaults": "D"}  # of the pages that have no number
GREETING = (
    "*To see the results, choose **Run All Cells** in the **Run** menu. A grey line is a folded "
    "cell: click it to open it. Then change any number, and run on: a check that no longer holds "
    "says why. To get the original back, rename or delete this file in the file browser, and open "
    "the notebook from the book again.*"
)


class Target(NamedTuple):
    """Something that the text refers to by its label."""

    path: Path
    name: str  # such as "Theorem 4.1", or "(4.3)" for an equation
    title: str = ""


def prefix(page: str) -> str:
    """Return what the numbers of figures and theorems start with, on a page of `chapters`."""
    if chapter := re.match(r"\d+", page):
        return str(int(chapter[0]))
    return next((letter for start, letter in PREFIXES.items() if page.startswith(start)), "")


def _source(name: str) -> str:
    return " in ".join(f"`{word}`" for word in source.words(name) if word)


def _label(options: str) -> str:
    return found[1] if (found := re.search(r":label: (\S+)", options)) else ""


@cache
def prose_of(path: Path) -> str:
    if path in PAGES:
        return path.read_text("utf-8")
    cells = nbformat.read(path, 4).cells
    return "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@cache
def targets() -> dict[str, Target]:
    """Number the chapters' equations, theorems and exercises as the site does."""
    found = {}
    for path in notebooks():
        text = prose_of(path)
        chapter, count = prefix(path.relative_to(CHAPTERS).as_posix()), Counter[str]()
        for number, label in enumerate(EQUATION.findall(text), 1):
            found[f"eq:{label}"] = Target(path, f"({chapter}.{number})")
        for directive, title, options, _ in BLOCK.findall(text):
            if label := _label(options):
                count[kind := directive.removeprefix("prf:").title()] += 1
                found[label] = Target(path, f"{kind} {chapter}.{count[kind]}", title)
    return found


def _reference(target: Target, path: Path) -> str:
    if target.path == path:
        return target.name
    title = f" (“{target.title}”)" if target.title else ""
    return f"[{target.name}]({Path(os.path.relpath(target.path, path.parent)).as_posix()}){title}"


def _link(words: str, address: str, path: Path) -> str:
    """Point at a notebook's heading as Jupyter names it. Drop a link to a page that is not here."""
    name, _, slug = address.partition("#")
    page = (path.parent / name).resolve() if name else path
    if page.suffix != ".ipynb" and page not in PAGES:
        return words or page.stem
    headings = {default_slugify(h): h for h in re.findall(r"(?m)^#+ (.*)", prose_of(page))}
    words = words or headings[slug or next(iter(headings))]
    anchor = f"#{headings[slug].replace(' ', '-')}" if slug else ""
    return f"[{words}]({name.replace('.md', '.ipynb')}{anchor})"


def _fold(title: str, body: str) -> str:
    return f"<details>\n<summary><b>{title}</b></summary>\n\n{body.strip()}\n\n</details>"


def _block(found: re.Match[str]) -> str:
    directive, title, options, body = found.groups()
    if directive == "prf:proof":
        return f"*Proof.* {body.strip()}\n\n∎" if body.endswith("$$\n") else f"*Proof.* {body} ∎"
    if directive == "admonition":
        return _fold(title, body)
    text = f"**{targets()[_label(options)].name}. {title}**\n\n{body.strip()}"
    return re.sub("(?m)^", "> ", text)


def plain(text: str, path: Path) -> str:
    """Turn the MyST of the notebook at `path` into plain Markdown."""
    known = targets()
    text = re.sub(r"\[([^][]*)\]\((?!https?:)([^)\s]+)\)", lambda m: _link(m[1], m[2], path), text)
    text = re.sub(r"\{ref\}`([^`]+) <[^`]+>`", r"\1", text)
    text = re.sub(r"\{source\}`([^`]+)`", lambda m: _source(m[1]), text)
    text = re.sub(r"\{eq\}`([^`]+)`", lambda m: _reference(known[f"eq:{m[1]}"], path), text)
    text = re.sub(r"\{prf:ref\}`([^`]+)`", lambda m: _reference(known[m[1]], path), text)
    text = EQUATION.sub(lambda m: rf"\tag{{{known[f'eq:{m[1]}'].name[1:-1]}}}$$", text)
    return BLOCK.sub(_block, text)


def _code(source: str, folded_as: str = "") -> Any:
    """Return a cell with no output. A folded one shows its first line, so that is a comment.

    That line is also how `optlib.display.folded` knows the cells that must not stop the run.
    """
    source, sets_up = re.subn(r"(?m)^setup\(\)", "setup(strict=False)", source)
    if not folded_as:
        return new_code_cell(source)
    if not source.startswith(("# Check", "# Installs", problems.TESTING)):
        source = f"# {'Setting up' if sets_up else folded_as}\n{source}"
    return new_code_cell(source, metadata={"jupyter": {"source_hidden": True}})


def _problem(exercise: re.Match[str], path: Path) -> Iterator[nbformat.NotebookNode]:
    """Yield a statement, a cell for the answer and one that tests it, and the hint or solution."""
    statement, rest = exercise.string[: exercise.end()], exercise.string[exercise.end() :]
    name, starter = targets()[label := _label(exercise[3])].name, problems.STARTER.search(statement)
    yield new_markdown_cell(plain(problems.STARTER.sub("", statement).strip(), path))
    if starter or "On the computer" in statement:
        yield _code(f"{problems.YOUR_TURN}: {name}\n{starter[1].rstrip() if starter else ''}")
    for test in problems.parts(path).get(label, {}).get("test", []):
        yield _code(problems.tester(name, test), problems.TESTING)
    if start := re.search(r":::\{solution-start\}(?s:.*?):::\n", rest):
        yield new_markdown_cell(_fold("Solution", plain(rest[start.end() :], path)))
    else:
        yield new_markdown_cell(plain(rest.strip(), path))


def _cells(path: Path) -> Iterator[nbformat.NotebookNode]:
    solving = ""  # the exercise whose solution we are in
    for cell in nbformat.read(path, 4).cells:
        if cell.cell_type == "code":
            figure = cell.metadata.get("mystnb", {}).get("figure")
            hidden = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
            chore = "Drawing the figure" if figure else "Supporting code"
            chore = chore if hidden & set(cell.metadata.get("tags", [])) else ""
            yield _code(cell.source, f"Solution to {solving}, in code" if solving else chore)
            if figure:
                yield new_markdown_cell(f"<small>{figure['caption']}</small>")
        elif "{solution-end}" in cell.source:
            solving = ""
        elif exercise := next((b for b in BLOCK.finditer(cell.source) if b[1] == "exercise"), None):
            solving = targets()[_label(exercise[3])].name * ("{solution-start}" in cell.source)
            yield from _problem(exercise, path)
        else:
            yield new_markdown_cell(plain(cell.source, path))


def derive(path: Path) -> Any:
    """Return the reader's copy of a notebook, or of a page."""
    if path in PAGES:
        parts = re.split(r"\n+(?=##+ )", plain(prose_of(path), path))
        cells, path = [new_markdown_cell(part) for part in parts], CHAPTERS / "index.ipynb"
    else:
        cells = list(_cells(path))
        cells[0].source = cells[0].source.replace("\n", f"\n\n{GREETING}\n", 1)
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    digest = hashlib.sha256(json.dumps([cell.source for cell in cells]).encode()).hexdigest()
    metadata = nbformat.read(path, 4).metadata | {"book_edition": digest[:12]}
    return nbformat.v4.new_notebook(cells=cells, metadata=metadata)


def edition(copy: Path) -> str:
    """Return the hash of the text that a copy was made with, which a reader's edits leave alone."""
    try:
        return str(json.loads(copy.read_bytes())["metadata"]["book_edition"])
    except (ValueError, KeyError, TypeError):
        return ""


def write(folder: Path, *, replace: bool = False) -> None:
    """Put the readers' copies of all the notebooks in `folder`."""
    for path in [*notebooks(), *PAGES]:
        copy = folder / path.relative_to(CHAPTERS).with_suffix(".ipynb")
        if replace or not copy.exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(derive(path), copy)
        elif edition(copy) != derive(path).metadata.book_edition:
            print(f"{copy} is older than the book. For the new one, rename it and do this again.")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
