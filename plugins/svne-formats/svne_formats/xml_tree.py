"""XML as a small tree that keeps line numbers, drops namespaces and expands no entity.

The parser is the standard library's. Its ElementTree has no lines for errors, and expands entities.
"""

import re
from collections.abc import Iterator

from svne_framework.readers import Source, within_limit

from .fields import number


class Element:
    """One element."""

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.attributes, self.line = tag.rpartition(":")[2], attributes, line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    def all(self, tag: str) -> Iterator["Element"]:
        """The descendants with this tag, in order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.all(tag)

    def below(self, tag: str) -> list["Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def number(self, source: Source, key: str) -> float:
        """An attribute, or else a child's text, that must be an amount."""
        return number(source, self.line, self.required(source, key), key)

    def text(self, *tags: str) -> str | None:
        """The text of this element, or of the one below it along these tags."""
        if not tags:
            return "".join(self.pieces).strip()
        child = next((child for child in self.children if child.tag == tags[0]), None)
        return child.text(*tags[1:]) if child else None

    def required(self, source: Source, key: str) -> str:
        """An attribute, or else a child's text, that must be there."""
        if not (value := self.attributes.get(key) or self.text(key)):
            raise source.error(self.line, f"<{self.tag}> has no {key}")
        return value


def has_element(source: Source, *tags: str) -> bool:
    """Whether the file is XML and opens one of these elements near its start."""
    return source.head.startswith("<") and bool(
        re.search(rf"<(\w+:)?({'|'.join(tags)})[\s>]", source.head)
    )


def parse_xml(source: Source) -> Element:
    """A tree whose one child is the document's root."""
    from xml.parsers import expat

    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    parser, stack = expat.ParserCreate(), [Element("", {}, 0)]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag, attributes, parser.CurrentLineNumber + skipped)
        stack[-1].children.append(element)
        stack.append(element)
        within_limit(len(stack), "levels of nesting", f"{source.name}, line {element.line}")

    def end(tag: str) -> None:
        stack.pop()

    def text_piece(piece: str) -> None:
        stack[-1].pieces.append(piece)

    def refuse_entity(name: str, *rest: object) -> None:
        line = parser.CurrentLineNumber + skipped
        raise source.error(
            line, f"XML entities are not expanded; write out {name!r} where it is used"
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text_piece
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = f"the file ends inside <{stack[-1].tag}>"
        raise source.error(error.lineno + skipped, f"not valid XML: {cause}") from None
    return stack[0]
