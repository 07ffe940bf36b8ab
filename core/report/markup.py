"""HTML and SVG from nested calls, so that a user's text can only ever be text."""

from collections.abc import Iterable, Sequence
from html import escape


class Element(str):
    """Markup that `tag` has made. Any other string is text."""


def tag(name: str, /, *children: str, **attributes: object) -> Element:
    """An element. In an attribute's name `_` stands for `-`, and a last one is dropped."""
    opening = name + "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
    )
    content = "".join(c if isinstance(c, Element) else escape(c, quote=False) for c in children)
    return Element(f"<{opening}>" if name == "meta" else f"<{opening}>{content}</{name}>")


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> Element:
    """A table whose first `words` columns hold words, and the others numbers."""

    def row(cell: str, values: Sequence[str]) -> Element:
        kinds = ["words"] * words + ["number"] * (len(values) - words)
        return tag("tr", *(tag(cell, v, class_=k) for v, k in zip(values, kinds, strict=True)))

    body = tag("tbody", *(row("td", values) for values in rows))
    return tag("div", tag("table", tag("thead", row("th", headings)), body), class_="scrolls")


def note(text: str) -> Element:
    return tag("p", text, class_="note")


def with_swatch(text: str, colour: str) -> Element:
    return tag("span", tag("i", style=f"background:{colour}"), text)
