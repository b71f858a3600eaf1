"""Rerun notebooks and store their text outputs: python tools/refresh.py [NOTEBOOK ...]

Images and timings are dropped, and a cell exempted from nbval keeps no output, so a second run
changes no byte.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

CHAPTERS = Path(__file__).resolve().parents[1] / "chapters"
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}


def refresh(path: Path) -> Path:
    """Execute one notebook in its own folder, and rewrite it only if every cell succeeds."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata = nbformat.from_dict(METADATA)
    resources = {"metadata": {"path": path.parent}}
    NotebookClient(
        notebook, resources=resources, record_timing=False, coalesce_streams=True
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        if "nbval-ignore-output" in cell.metadata.get("tags", []):
            cell.outputs = []
        for output in cell.get("outputs", []):
            if "data" in output:
                output.data = {k: v for k, v in output.data.items() if not k.startswith("image/")}
                output.metadata = {}
    nbformat.write(notebook, path)
    return path


if __name__ == "__main__":
    chosen = [Path(name) for name in sys.argv[1:]] or sorted(CHAPTERS.glob("*.ipynb"))
    with ProcessPoolExecutor(2) as pool:
        for done in pool.map(refresh, chosen):
            print("refreshed", done.name)
