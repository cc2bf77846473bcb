"""What today's code has lost of a release. Additions are never a loss.

Both sides are tables that map a subject, such as a class or a command, to a list of facts.
"""

from dataclasses import dataclass, field


@dataclass
class Signature:
    """The ways in which a function can be called."""

    defaults: dict = field(default_factory=dict)  # The default is "" for a required parameter.
    positional: list = field(default_factory=list)
    positional_only: set = field(default_factory=set)
    catch_alls: set = field(default_factory=set)  # "*" for *args, and "**" for **kwargs.


def parse_signature(words):
    """Read the words that `surface.parameters` writes."""
    signature = Signature()
    keyword_only = False
    for word in words:
        if word == "/":
            signature.positional_only = set(signature.positional)
        elif word.startswith("**"):
            signature.catch_alls.add("**")
        elif word.startswith("*"):
            keyword_only = True
            if word != "*":
                signature.catch_alls.add("*")
        else:
            name, _, default = word.partition("=")
            signature.defaults[name] = default
            if not keyword_only:
                signature.positional.append(name)
    return signature


def call_breaks(released_words, todays_words):
    """List why a call that fitted the release may fail today, or may mean something else."""
    released = parse_signature(released_words)
    today = parse_signature(todays_words)
    breaks = []
    for name, default in released.defaults.items():
        if name not in today.defaults:
            breaks.append(f"{name} is gone")
        elif default and default != today.defaults[name]:
            breaks.append(f"{name} has another default")
        elif name in today.positional_only - released.positional_only:
            breaks.append(f"{name} cannot be named")
    for name, default in today.defaults.items():
        if name not in released.defaults and not default:
            breaks.append(f"{name} is required")
    for stars in released.catch_alls - today.catch_alls:
        breaks.append(f"{stars} is gone")
    if today.positional[: len(released.positional)] != released.positional:
        breaks.append("positions moved")
    return breaks


def losses(released, today):
    """Return the lost facts by subject. A subject that ends in `()` holds a signature."""
    found = {}
    for subject, facts in released.items():
        if subject not in today:
            lost = ["gone"]
        elif subject.endswith("()"):
            lost = call_breaks(facts, today[subject])
        else:
            lost = [fact for fact in facts if fact not in today[subject]]
        if lost:
            found[subject] = lost
    return found
