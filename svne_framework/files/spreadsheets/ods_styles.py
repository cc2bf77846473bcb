"""The styles of an .ods file, as far as they change what a cell means."""

import math
from xml.etree.ElementTree import Element

NUMBER_STYLES = ("number-style", "percentage-style", "currency-style")


class Styles:
    """Looks up styles by name."""

    def __init__(self) -> None:
        self._styles: dict[str, Element] = {}
        self._number_styles: dict[str, Element] = {}
        self._of_cells: dict[str, tuple[str, bool]] = {}

    def add(self, document: Element) -> None:
        """Take in the styles that a part of the file defines."""
        for element in document.iter():
            if element.tag == "style":
                self._styles[element.get("name", "")] = element
            elif element.tag in NUMBER_STYLES:
                self._number_styles[element.get("name", "")] = element

    def hides(self, name: str) -> bool:
        """Tell whether a sheet of this style is hidden."""
        return self._inherited(name, "table-properties", "display") == "false"

    def of_cell(self, name: str) -> tuple[str, bool]:
        """Return a style's number format as Excel writes it, and whether it strikes through."""
        if name not in self._of_cells:
            number_format = self._number_format(self._inherited(name, ".", "data-style-name"))
            line = self._inherited(name, "text-properties", "text-line-through-style")
            self._of_cells[name] = number_format, line not in ("", "none")
        return self._of_cells[name]

    def _inherited(self, name: str, child: str, attribute: str) -> str:
        """Return an attribute of a style, or else of the nearest of its parents that has it."""
        seen = set()
        while name in self._styles and name not in seen:
            seen.add(name)
            properties = self._styles[name].find(child)
            if properties is not None and attribute in properties.attrib:
                return properties.attrib[attribute]
            name = self._styles[name].get("parent-style-name", "")
        return ""

    def _number_format(self, name: str) -> str:
        if name not in self._number_styles:
            return ""
        style = self._number_styles[name]
        sections = []
        for rule in style.findall("map"):
            applied = self._number_styles.get(rule.get("apply-style-name", ""))
            if applied is not None:
                condition = rule.get("condition", "").removeprefix("value()").replace("!=", "<>")
                sections.append(f"[{condition}]{_section(applied)}")
        return ";".join([*sections, _section(style)])


def _section(style: Element) -> str:
    if style.tag == "percentage-style":
        return "0%"
    section = ""
    for part in style:
        if part.tag in ("number", "scientific-number"):
            thousands = round(math.log(float(part.get("display-factor", 1)), 1000))
            section += "0" + "," * thousands
        elif part.tag in ("text", "currency-symbol"):
            words = (part.text or "").replace('"', "")
            section += f'"{words}"'
    return section
