"""nbval passes a freshly stored notebook, and fails it when a result changes."""

import re
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from tools.refresh import refresh

ROOT = Path(__file__).parents[2]
START = """
import numpy as np
from optlib.display import *
setup()
v = float(open("value.txt").read())
"""
CELLS = {
    "table": "table('a', [[v]])",
    "claim": "claims.show('notes', 'x', claims.number('here', '1.0', v))",
    "curve": "curves({'e': [3, v, 0.1]}, 'y')",
    "contour": "_ = contour(lambda x: x[0] ** 2 + v * x[1] ** 2, (-1, 1, -1, 1))",
    "image": "_ = panels().imshow([[0, v], [2, 3]])",
    "scatter": "_ = panels().scatter([0, 1], [v, 3])",
    "bars": "_ = panels().bar([0, 1], [v, 3])",
    "slider": "slider('?', 'a', [1, 2], lambda a: curves({'e': [3, v**(a - 1)]}, 'y'), alt='e')",
    "shading": "_ = panels().fill_between([0, 1], [v, 3])",
}


def failed_cells(path):
    command = ["pytest", "-c", ROOT / "pyproject.toml", "--nbval", "--nbval-current-env", "-rA"]
    command += ["--nbval-sanitize-with", ROOT / "tests" / "book" / "nbval.cfg"]
    report = subprocess.run([sys.executable, "-m", *command, path], capture_output=True, text=True)
    outcomes = re.findall(r"^(PASSED|FAILED) .*::Cell (\d+)", report.stdout, re.MULTILINE)
    assert len(outcomes) == len(CELLS) + 2, report.stdout
    return [
        ["installer", "start", *CELLS][int(cell)]
        for outcome, cell in outcomes
        if outcome == "FAILED"
    ]


@pytest.fixture
def notebook(tmp_path):
    path = tmp_path / "sample.ipynb"
    cells = [nbformat.v4.new_code_cell(code) for code in [START, *CELLS.values()]]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    (tmp_path / "value.txt").write_text("1.0")
    return refresh(path)


def test_changed_tables_and_plotted_data_are_caught(notebook):
    assert failed_cells(notebook) == []
    notebook.with_name("value.txt").write_text("1.05")
    assert failed_cells(notebook) == list(CELLS)


def test_a_second_refresh_changes_no_byte(notebook):
    before = notebook.read_bytes()
    assert refresh(notebook).read_bytes() == before
