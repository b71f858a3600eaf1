from pathlib import Path
from types import SimpleNamespace

import nbformat
import pytest
import yaml

import optlib
from optlib.display.claims import SOURCES, VERDICTS
from tools import refresh, sphinx_book

ROOT = Path(__file__).parents[2]


def test_report_holds_every_claim_once():
    found, text = (
        list(sphinx_book.entries(ROOT / "chapters")),
        sphinx_book.report(ROOT / "chapters"),
    )
    assert {e.source for e in found} == set(SOURCES.values())
    assert {e.verdict for e in found} == set(VERDICTS)
    assert text.count("#claims-") == len(found) == len({(e.source, *e.cells) for e in found})
    assert f"<td>{len(found)}</td></tr></table>" in text


@pytest.mark.parametrize("url", ["", "file:///somewhere"])
def test_buttons_follow_the_address(url):
    config = SimpleNamespace(html_theme_options={"repository_url": url, "launch_buttons": {}})
    sphinx_book.add_buttons(None, config)
    assert config.html_theme_options.get("use_repository_button", False) == bool(url)
    assert ("colab_url" in config.html_theme_options["launch_buttons"]) == bool(url)


def test_first_cells_have_the_current_address():
    for path in (ROOT / "chapters").glob("*.ipynb"):
        first = next(cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
        assert first.source == refresh.installer(refresh.address()), "run make refresh"


def test_first_cell_installs_only_where_the_library_is_missing(monkeypatch):
    commands = []
    monkeypatch.setattr("subprocess.check_call", commands.append)
    exec(refresh.installer("file:///somewhere"), {})
    assert commands == []
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    exec(refresh.installer("file:///somewhere"), {})
    assert commands[0][-1] == "descent-optlib[notebooks] @ git+file:///somewhere"
    with pytest.raises(ImportError, match="README"):
        exec(refresh.installer(""), {})


def test_citation_has_the_current_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == optlib.__version__
