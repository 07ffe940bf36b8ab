"""XML from nested pairs, for KML, GPX and WPML."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any, TypeAlias

# A tag, and either its value or a list of its children. A tag that begins with @ is an attribute.
Node: TypeAlias = tuple[str, Any]

KML = "http://www.opengis.net/kml/2.2"
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def document(root: Node) -> bytes:
    text = "\n".join(_lines(root, ""))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'.encode()


def coordinates(longitude: float, latitude: float, *height_m: float) -> str:
    return ",".join(map(_text, (longitude, latitude, *height_m)))


def _lines(node: Node, indent: str) -> Iterator[str]:
    tag, content = node
    if not isinstance(content, list):
        yield f"{indent}<{tag}>{escape(_text(content), quote=False)}</{tag}>"
        return
    attributes = "".join(f' {n[1:]}="{escape(_text(v))}"' for n, v in content if n[0] == "@")
    yield f"{indent}<{tag}{attributes}>"
    for child in content:
        if child[0][0] != "@":
            yield from _lines(child, f"{indent}  ")
    yield f"{indent}</{tag}>"


def _text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.8f}".rstrip("0").rstrip(".")  # never an exponent
    return NOT_IN_XML.sub("", str(value))
