"""HTML and SVG from nested calls, so that a user's text can only ever be text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path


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


def page(title: str, content: Iterable[Element]) -> str:
    """It has no script and loads nothing."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", title),
        tag("style", Element(Path(__file__).with_name("page.css").read_text("utf-8"))),
    )
    whole = tag("html", head, tag("body", tag("h1", title), *content), lang="en")
    return f"<!doctype html>\n{whole}\n"


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1) -> Element:
    """A table whose first `words` columns hold words, and the others numbers."""

    def row(cell: str, values: Sequence[str]) -> Element:
        kinds = ["words"] * words + ["number"] * (len(values) - words)
        return tag("tr", *(tag(cell, v, class_=k) for v, k in zip(values, kinds, strict=True)))

    body = tag("tbody", *(row("td", values) for values in rows))
    return tag("div", tag("table", tag("thead", row("th", headings)), body), class_="scrolls")


def figures(values: Mapping[str, str]) -> Element:
    pairs = (tag("div", tag("dt", name), tag("dd", value)) for name, value in values.items())
    return tag("dl", *pairs, class_="figures")


def note(text: str) -> Element:
    return tag("p", text, class_="note")


def with_swatch(text: str, colour: str) -> Element:
    return tag("span", tag("i", style=f"background:{colour}"), text)
