"""What a header cell says: a role, and perhaps a name and a unit."""

import re
from collections.abc import Mapping
from typing import Literal, NamedTuple

from interknap.errors import InputError
from interknap.formats.fields import ColumnChoice
from interknap.formats.local_numbers import CURRENCY_CODES
from interknap.formats.plain_text import plain
from interknap.inputs.checks import brief

Choice = dict[str, list[str]]
"""The headers that the user names for each role; none, to leave the role out."""

RESOURCES = ("cost", "weight")
_NEEDED = ("profit", *RESOURCES)
_MONEY = f"(?:in)?(?:{CURRENCY_CODES.lower().replace(' ', '|')})"
_USUAL_HEADERS = {
    "profit": [f"profits?(?:{_MONEY})?"],
    "cost": [f"(?:interdiction)?costs?(?:{_MONEY})?|leaderweights?"],
    "weight": ["(?:follower)?weights?"],
    "count": ["counts?|cnt|copies"],
    "name": ["(?:item)?names?", "items?", "(?:item)?id"],
    "protected": ["(?:is)?protected"],
    "required": ["(?:is)?required"],
}
"""For each role, patterns in order of preference."""
_UNIT = re.compile(r"[(\[]([^()\[\]%]*)[)\]]")
_NAMED = re.compile(r"(?i:(cost|weight)s?)([\s_:.\-]+|(?=[0-9]|[A-Z][a-z]))([^\s(\[].*)", re.S)
_QUOTED = re.compile(r"(cost|weight)_'(.*)'", re.S)
_ASIDE = re.compile(r"%|\b(?:total|sum|limit|max|maximum|capacity|budget|share)s?\b")
_BRACKETS = str.maketrans("（）［］【】〔〕", "()[][][]")
_LONGEST_HEADER = 300


class Resource(NamedTuple):
    """A column whose header starts like that of a cost or a weight."""

    position: int
    name: str
    form: Literal["bare", "marked", "loose", "aside"]
    """As in "Weight (kg)", "weight_volume", "Weight class" and "Weight limit"."""


def _bracketed(header: str) -> str:
    """The header with plain brackets, also where R has made "Weight..kg." of "Weight (kg)"."""
    header = header.translate(_BRACKETS)
    if "." in header and re.fullmatch(r"[\w.]+", header):
        header = re.sub(r"^(?:X\.U\.FEFF\.|X\.\.\.|ï\.\.)", "", header)  # a byte-order mark
        if parts := re.fullmatch(r"(.+?)\.\.(.*)\.", header) or re.fullmatch(
            r"(.+)\.(.+)\.", header
        ):
            return f"{parts[1]} ({parts[2].strip('.')})"
    return header


def _without_unit(header: str) -> str:
    return _UNIT.sub("", _bracketed(header)).strip()


def unit_of(header: str) -> str:
    unit = None if _QUOTED.fullmatch(header) else _UNIT.search(_bracketed(header))
    return unit[1] if unit else ""


def resource_of(role: str, position: int, header: str) -> Resource | None:
    if (quoted := _QUOTED.fullmatch(header)) and quoted[1] == role:
        return Resource(position, quoted[2], "marked")
    bare = _without_unit(header)
    named = _NAMED.fullmatch(bare)
    if named and named[1].lower() != role:
        named = None
    if not quoted and re.fullmatch(_USUAL_HEADERS[role][0], plain(bare)):
        name = role if plain(bare) in (role, f"{role}s") else bare
        return Resource(position, named[3] if named else name, "bare")
    if not named:
        return None
    if speaks_of_another_figure(named[3]):
        return Resource(position, named[3], "aside")
    is_marked = named[2] == "_" or (named[3].isdigit() and named[2] != ".")
    return Resource(position, named[3], "marked" if is_marked else "loose")


def speaks_of_another_figure(words: str) -> bool:
    return _ASIDE.search(words.lower().replace("_", " ")) is not None


def limit_names(role: str, headers: list[str]) -> tuple[str, ...] | None:
    """The names of the budgets or capacities that go with these columns."""
    found = [resource_of(role, 0, header) for header in headers]
    names = [
        resource.name if resource else _without_unit(header) or header
        for resource, header in zip(found, headers, strict=True)
    ]
    if len(set(names)) < len(names):  # as in "Weight (mass)" and "Weight (volume)"
        names = [unit_of(header) or name for header, name in zip(headers, names, strict=True)]
    if any(map(_QUOTED.fullmatch, headers)):
        return tuple(names)
    if role == "cost" and len(names) == 1 and (not found[0] or found[0].form == "bare"):
        return None
    numbered = len(names) > 1 and names == [str(number + 1) for number in range(len(names))]
    return None if numbered or names == [role] else tuple(names)


def checked_choice(choice: ColumnChoice | None) -> Choice:
    if not isinstance(choice, Mapping | None):
        raise InputError("columns: expected a mapping such as {'profit': 'Revenue'}")
    checked = {}
    for given, headers in (choice or {}).items():
        role = plain(str(given)).removesuffix("s")
        if role not in _USUAL_HEADERS:
            raise InputError(f"--column: {brief(given)} is none of {', '.join(_USUAL_HEADERS)}")
        listed = headers if isinstance(headers, list | tuple) else [headers]
        checked[role] = [str(header) for header in listed if header not in (None, "")]
        if len(checked[role]) > 1 and role not in RESOURCES:
            raise InputError(f"--column: only cost and weight can have several columns, not {role}")
        if not checked[role] and role in ("profit", "weight"):
            raise InputError(f"--column: the {role} needs a header, as in {role}=HEADER")
    return checked


def header_score(row: list[str], choice: Choice) -> float:
    found = candidates(row, choice)

    def is_there(role: str) -> bool:
        if role in choice or role == "profit":
            return bool(found[role]) or choice.get(role) == []
        resources = (resource_of(role, at, row[at].strip()) for at in found[role])
        return any(resource and resource.form != "aside" for resource in resources)

    needed = [role for role in _NEEDED if choice.get(role) != []]
    return sum(map(is_there, needed)) / len(needed)


def candidates(row: list[str], choice: Choice) -> dict[str, list[int]]:
    """For each role, the columns that may have it."""
    cells = {at: cell.strip() for at, cell in enumerate(row) if 0 < len(cell) <= _LONGEST_HEADER}
    found = {
        role: [at for header in headers for at in matches(cells, header)]
        for role, headers in choice.items()
    }
    taken = {at for positions in found.values() for at in positions}
    keys = {at: plain(_without_unit(cell)) for at, cell in cells.items() if at not in taken}
    for role, patterns in _USUAL_HEADERS.items():
        if role in RESOURCES and role not in choice:
            likely = (at for at in keys if re.search("cost|weight", plain(cells[at])))
            found[role] = [at for at in likely if resource_of(role, at, cells[at])]
        for pattern in patterns:
            if role not in choice and role not in RESOURCES and not found.get(role):
                found[role] = [at for at, key in keys.items() if re.fullmatch(pattern, key)]
    return found


def matches(cells: dict[int, str], header: str) -> list[int]:
    """The cells that are `header`, read no more loosely than it takes to find one."""
    for form in (str.strip, plain, lambda text: plain(_without_unit(text))):
        wanted = form(header)
        if wanted and (found := [at for at, cell in cells.items() if form(cell) == wanted]):
            return found
    return []


def listed(cells: list[str]) -> str:
    shown = [brief(str(cell)) for cell in cells if cell]
    return ", ".join(shown[:12]) + (f" and {len(shown) - 12} more" if len(shown) > 12 else "")
