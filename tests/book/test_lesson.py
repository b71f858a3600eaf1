"""The appendix on stopping shows every threshold of the safeguards, with its reason."""

import ast
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
CELLS = nbformat.read(ROOT / "chapters" / "defaults.ipynb", 4).cells
OUTPUTS = [output.get("data", {}) for cell in CELLS for output in cell.get("outputs", [])]
SHOWN = " ".join(data.get("text/plain", "") for data in OUTPUTS).replace(",", " ").split()


@pytest.mark.parametrize("path", sorted(ROOT.glob("optlib/safeguards/*.py")), ids=lambda p: p.stem)
def test_each_constant_is_on_the_page(path):
    body = ast.parse(path.read_text(encoding="utf-8")).body
    assigned = [node for node in body if isinstance(node, ast.Assign)]
    numbers = [n for n in assigned if not isinstance(getattr(n.value, "value", 0), str)]
    names = [n.id for a in numbers for n in ast.walk(a.targets[0]) if isinstance(n, ast.Name)]
    assert [name for name in names if name.isupper() and name not in SHOWN] == []
