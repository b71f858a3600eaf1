"""Tables of strings, for a terminal and for a notebook."""

from collections.abc import Sequence
from html import escape


def render(header: Sequence[str], rows: Sequence[Sequence[str]]) -> dict[str, str]:
    """Return a table as plain text and as HTML, under their media types."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    plain = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in [header, *rows]]

    def tr(tag: str, row: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(text)}</{tag}>" for text in row) + "</tr>"

    body = "\n".join(tr("td", row) for row in rows)
    html = f'<table class="optlib">\n<thead>{tr("th", header)}</thead>\n{body}\n</table>'
    return {"text/plain": "\n".join(plain), "text/html": f'<div class="optlib-table">{html}</div>'}
