"""The lines that tell the user what reading an input merged, dropped or assumed."""

from typing import Literal

Topic = Literal["bandwidth", "cpu", "delay", "failures", "folding", "unused traffic"]
"""What a note is about: values that no file gave, the failures, or what became of the demands."""


class Note(str):
    """A short line for the log, which a report can choose by topic and print as a sentence.

    Any plain string is a note too, without a topic.

    Attributes:
        sentence: The same in one or more whole sentences.
        topic: What it is about, if some command may want to leave it out.
    """

    sentence: str
    topic: Topic | None

    def __new__(cls, line: str, sentence: str = "", topic: Topic | None = None) -> "Note":
        """Make a note of `line`. Without a `sentence`, the line is punctuated as one."""
        note = super().__new__(cls, line)
        note.sentence = sentence or f"{line[:1].upper()}{line[1:]}."
        note.topic = topic
        return note

    @classmethod
    def of(cls, line: str) -> "Note":
        """Return `line` as a note, if it is not one already."""
        return line if isinstance(line, cls) else cls(line)


Part = Literal["sheet", "column", "attribute", "row"]
Concern = Literal["risk", "status", "capacity", "delay bound"]


class Unread(Note):
    """A part of a file that was not used, although it looks as if it bears on a verdict.

    Attributes:
        part: What kind of part it is.
        name: Its name, by which the user can map it or dismiss it.
        where: The file or sheet that has it.
        concern: What it seems to hold.
        can_be_read: Whether `--column` can have it read. A table of sites takes no delay bound.
    """

    part: Part
    name: str
    where: str
    concern: Concern
    can_be_read: bool

    def __new__(
        cls, part: Part, name: str, where: str, concern: Concern, can_be_read: bool = True
    ) -> "Unread":
        """Make the note."""
        line = f"the {part} {name!r} of {where} is not used, but looks like a {concern}"
        note = str.__new__(cls, line)
        note.sentence = f"T{line[1:]}."
        note.topic = None
        note.part = part
        note.name = name
        note.where = where
        note.concern = concern
        note.can_be_read = can_be_read
        return note

    def __getnewargs__(self) -> tuple[Part, str, str, Concern]:  # type: ignore[override]
        return self.part, self.name, self.where, self.concern

    @property
    def subject(self) -> str:
        """The words that name the part, such as `the column 'Trench' of links.csv`."""
        return f"the {self.part} {self.name!r} of {self.where}"

    def to_dict(self) -> dict[str, str]:
        """Return what it is and where, ready for JSON."""
        return {"part": self.part, "name": self.name, "where": self.where, "concern": self.concern}


class UnreadRoutes(Unread):
    """The links' routes, which were not used because no file gives the layer below."""


class IdleSetting(Note):
    """A setting that changed nothing.

    Attributes:
        key: The setting, as `table.key`.
        cause: Why it had no effect.
    """

    key: str
    cause: str

    def __new__(cls, key: str, cause: str) -> "IdleSetting":
        """Make the note."""
        note = str.__new__(cls, f"{key} is not used: {cause}")
        note.sentence = f"The setting {key} has no effect: {cause}."
        note.topic = None
        note.key = key
        note.cause = cause
        return note

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.key, self.cause


def count(number: int, noun: str) -> str:
    """Write a number with its noun: `1 link`, `2 links`."""
    if number == 1:
        return f"{number:,} {noun}"
    return f"{number:,} {noun}s"


def counted(number: int, noun: str, what: str, sentence: str) -> list[str]:
    """Return a list with the note `what: number`, or an empty list if the number is 0.

    Args:
        number: How many there are.
        noun: What is counted, in the singular.
        what: The words before the number in the note's short line.
        sentence: The note as a sentence, with `{}` where the number and its noun go.
    """
    if not number:
        return []
    return [Note(f"{what}: {number:,}", sentence.replace("{}", count(number, noun), 1))]
