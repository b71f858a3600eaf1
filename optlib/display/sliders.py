"""A figure to play with: a slider over frames drawn in advance, which needs no server."""

import io
from base64 import b64encode
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from PIL import Image

from .fingerprint import fingerprint
from .text import cell

# An event attribute works alike on the site, in JupyterLab and in Colab; a script element does not.
ON_INPUT = (
    "const f = this.closest('figure'), frames = f.querySelectorAll('img');"
    "frames.forEach((frame, i) => { frame.style.display = i == this.value ? 'block' : 'none'; });"
    "f.querySelector('output').textContent = frames[this.value].dataset.label;"
    "this.setAttribute('aria-valuetext', frames[this.value].dataset.label);"
)


def slider(
    question: str,
    name: str,
    values: Sequence[Any],
    draw: Callable[[Any], Any],
    *,
    alt: str,
    start: int = 0,
) -> None:
    """Show a frame for each value. Where scripts or HTML are off, frame `start` stays as a still.

    Args:
        question: The caption: what to find out by moving the slider.
        name: The name of the parameter.
        values: Its values.
        draw: Makes a new figure for one value.
        alt: What the frames show, for a reader who cannot see them.
        start: The index of the first frame shown.
    """
    if not 0 <= start < len(values):
        raise ValueError(f"start must be the index of one of the {len(values)} values")
    labels = [escape(f"{name} = {cell(value)}") for value in values]
    images, prints, still = [], [], ""
    for i, (value, label) in enumerate(zip(values, labels, strict=True)):
        draw(value)
        figure, png, webp = plt.gcf(), io.BytesIO(), io.BytesIO()
        figure.savefig(png, format="png")
        prints.append(fingerprint(figure).replace("<Figure>", f"{name} = {cell(value)}"))
        plt.close(figure)
        Image.open(png).convert("RGB").save(webp, format="webp", quality=80, method=2)
        still = b64encode(png.getvalue()).decode() if i == start else still
        frame = b64encode(webp.getvalue()).decode()
        images.append(
            f'<img src="data:image/webp;base64,{frame}" alt="{escape(alt)} ({label})" '
            f'data-label="{label}" class="dark-light" style="max-width:100%;margin:auto;'
            f'display:{"block" if i == start else "none"}">'
        )
    control = (
        f'<input type="range" min="0" max="{len(values) - 1}" value="{start}" autocomplete="off" '
        f'aria-label="{escape(name)}" aria-valuetext="{labels[start]}" '
        'data-lm-suppress-shortcuts="true" '  # or JupyterLab keeps the arrow keys for itself
        f'oninput="{escape(ON_INPUT)}" style="width:50%">'
        f'<output style="min-width:9em;text-align:left">{labels[start]}</output>'
    )
    html = (
        f'<figure class="optlib-slider">{"".join(images)}'
        f'<div style="display:flex;gap:1em;justify-content:center;margin:0.5em">{control}</div>'
        f"<figcaption><b>Try it.</b> {escape(question)}</figcaption></figure>"
    )
    plain = "\n".join([f"<Slider> {question}", *prints])
    display({"text/html": html, "image/png": still, "text/plain": plain}, raw=True)
