"""The keys of JSON documents, at every depth, and the types that their values take.

A place is written as in `plan.failures[].lost`. Its types are joined as in `null|number`.
A key that some objects lack has the further type `absent`.
"""

TYPE_NAMES = {
    type(None): "null",
    bool: "boolean",
    int: "integer",
    float: "number",
    str: "string",
    list: "list",
    dict: "object",
}
# The keys of these objects are the user's ids, or depend on the run.
KEYED_BY_DATA = (".hosts", ".rejections", ".response_time_by_size", ".options")
# Each of these lists is a link's position and its load.
PAIRS = (".failures[].loads[]",)


def json_types(place, values):
    """Return the types at `place` and at every place within it, given all the values seen there."""
    if not values:
        return {}
    names = {TYPE_NAMES[type(value)] for value in values}
    if "number" in names:
        names.discard("integer")
    types = {place: "|".join(sorted(names))}

    lists = [value for value in values if isinstance(value, list)]
    if place.endswith(PAIRS):
        for position, column in enumerate(zip(*lists, strict=False)):
            types |= json_types(f"{place}[{position}]", column)
    else:
        types |= json_types(f"{place}[]", [item for items in lists for item in items])

    objects = [value for value in values if isinstance(value, dict)]
    if not place.endswith(KEYED_BY_DATA):
        for key in sorted(set().union(*objects)):
            present = [item[key] for item in objects if key in item]
            types |= json_types(f"{place}.{key}", present)
            if len(present) < len(objects):
                types[f"{place}.{key}"] += "|absent"
    return types


def is_compatible(released, today):
    """Tell whether a program that reads the released types of a place can read today's."""
    released = set(released.split("|"))
    today = set(today.split("|"))
    no_value = {"null", "absent"}
    if released <= no_value:
        # The recorded runs never filled this key, so only its presence is known.
        return "absent" in released or "absent" not in today
    if "number" in released:
        released.add("integer")
    return today <= released and not today <= no_value


def type_changes(released, today):
    """Return each released place that is gone today, or that holds another type."""
    changes = {}
    for place, types in released.items():
        if place not in today:
            changes[place] = "gone"
        elif not is_compatible(types, today[place]):
            changes[place] = f"was {types}, is {today[place]}"
    return changes
