"""The library's source as pages of the site, and the role {source}`optlib.a.b` that links there."""

import inspect
import pkgutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxRole

ROOT = Path(__file__).resolve().parents[1]


def locate(name: str) -> tuple[str, int]:
    """Return the file that defines a dotted name, from the project's root, and the line."""
    thing = inspect.unwrap(pkgutil.resolve_name(name))
    path = Path(inspect.getfile(thing)).resolve().relative_to(ROOT)
    return path.as_posix(), inspect.getsourcelines(thing)[1] or 1


def address(name: str) -> str:
    """Return the address of a name's source, from the site's root."""
    path, line = locate(name)
    return f"_modules/{path.removesuffix('.py')}.html#line-{line}"


def words(name: str) -> tuple[str, str]:
    """Return what to call a name, and its file. A module has only the latter."""
    is_module = inspect.ismodule(pkgutil.resolve_name(name))
    return "" if is_module else name.rpartition(".")[2], locate(name)[0]


class SourceRole(SphinxRole):
    """Name a part of the library and its file. On the site, the file is a link."""

    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        name, path = words(self.text)
        file: nodes.Node = nodes.literal("", path)
        if self.env.app.builder.format == "html":
            root = "../" * self.env.docname.count("/")
            file = nodes.reference("", "", file, refuri=root + address(self.text), internal=True)
        return [*([nodes.literal("", name), nodes.Text(" in ")] if name else []), file], []


def for_reference(domain: str, info: dict[str, str]) -> str | None:
    """Return the link beside an entry of the API reference, if the entry has lines of its own."""
    try:
        return "../../" + address(f"{info['module']}.{info['fullname']}")
    except (AttributeError, OSError, TypeError, ValueError):  # an attribute, or a constant
        return None


def pages(app: Sphinx) -> Iterator[tuple[str, dict[str, Any], str]]:
    """Yield a page for each module, with an anchor on each line."""
    formatter = HtmlFormatter(linespans="line", cssclass="highlight source-page")
    for path in sorted((ROOT / "optlib").rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        body = f"<h1>{name}</h1>{highlight(path.read_text('utf-8'), PythonLexer(), formatter)}"
        yield f"_modules/{name.removesuffix('.py')}", {"title": name, "body": body}, "page.html"


def setup(app: Sphinx) -> dict[str, Any]:
    app.setup_extension("sphinx.ext.linkcode")
    app.connect(
        "config-inited", lambda _, config: setattr(config, "linkcode_resolve", for_reference)
    )
    app.add_role("source", SourceRole())
    app.connect("html-collect-pages", pages)
    return {"parallel_read_safe": True}
