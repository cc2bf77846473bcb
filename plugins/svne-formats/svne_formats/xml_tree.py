"""XML as a small tree that keeps line numbers, drops namespaces and expands no entity.

The parser is the standard library's. Its ElementTree has no lines for errors, and expands entities.
"""

import re
from collections.abc import Collection, Iterator

from svne_framework.readers import Source, within_limit

from .fields import number


class Element:
    """An element of an XML document.

    Attributes:
        tag: Its name, without a namespace.
        attributes: Its attributes by name.
        line: The line on which it opens.
        children: The elements directly below it.
        pieces: The pieces of its own text.
    """

    __slots__ = ("attributes", "children", "line", "pieces", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag.rpartition(":")[2]
        self.attributes = attributes
        self.line = line
        self.children: list[Element] = []
        self.pieces: list[str] = []

    def all(self, tag: str) -> Iterator["Element"]:
        """Yield the descendants with this tag, in order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            if child.children:
                yield from child.all(tag)

    def below(self, tag: str) -> list["Element"]:
        """Return the children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def parts_other_than(self, read: Collection[str]) -> list[str]:
        """Return the names of the attributes and children that have content and are not `read`."""
        names = [name for name, value in self.attributes.items() if value.strip()]
        for child in self.children:
            if child.children or child.attributes or child.text():
                names.append(child.tag)
        return [name for name in names if name not in read]

    def number(self, source: Source, key: str) -> float:
        """Return what `required` does, as a number from 0 up."""
        return number(source, self.line, self.required(source, key), key)

    def text(self, *tags: str) -> str | None:
        """Return the text of this element, or of the one below it along these tags."""
        if not tags:
            return "".join(self.pieces).strip()
        child = next((child for child in self.children if child.tag == tags[0]), None)
        return child.text(*tags[1:]) if child else None

    def required(self, source: Source, key: str) -> str:
        """Return the attribute `key`, or else the text of the child with that tag.

        Raises:
            InputError: The element has neither. The error names the file `source`.
        """
        value = self.attributes.get(key) or self.text(key)
        if not value:
            raise source.error(self.line, f"<{self.tag}> has no {key}")
        return value


def has_element(source: Source, *tags: str) -> bool:
    """Tell whether the file is XML and opens one of these elements near its start."""
    if not source.head.startswith("<"):
        return False
    return re.search(rf"<(\w+:)?({'|'.join(tags)})[\s>]", source.head) is not None


def parse_xml(source: Source) -> Element:
    """Parse a file, and return a tree whose one child is the document's root.

    Raises:
        InputError: The file is not valid XML, declares entities or is nested too deeply.
    """
    from xml.parsers import expat

    text = source.text.lstrip()
    skipped = source.text.count("\n", 0, len(source.text) - len(text))
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0)]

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
    parser.EntityDeclHandler = refuse_entity
    parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            cause = f"the file ends inside <{stack[-1].tag}>"
        raise source.error(error.lineno + skipped, f"not valid XML: {cause}") from None
    return stack[0]
