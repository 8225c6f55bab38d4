"""The aux file, in every spelling that MibS's documentation and its releases use."""

from collections.abc import Iterator, Sized
from dataclasses import dataclass, field

from interknap.errors import InputError
from interknap.formats.numerals import signed_number
from interknap.inputs.checks import Number, brief

_SYNONYMS = {
    "@NUMVARS": "N",
    "@NUMCONSTR": "M",
    "@NUMCONSTRS": "M",
    "@NUMCONSTS": "M",
    "@OBJSENSE": "OS",
    "@CONSTRSBEGIN": "@CONSTRBEGIN",
    "@CONSTSBEGIN": "@CONSTRBEGIN",
}
_SECTION_ENDS = ("@VARSEND", "@CONSTREND", "@CONSTRSEND", "@CONSTSEND")
_KEYS = ("N", "M", "LC", "LR", "LO", "OS", "IC", "IB")
_SENSES = {"MIN": "1", "MAX": "-1"}


@dataclass
class Aux:
    columns: list[str] = field(default_factory=list)
    """The follower's variables, by name or index; `rows` has its constraints."""
    rows: list[str] = field(default_factory=list)
    profits: list[Number] = field(default_factory=list)
    """The follower's objective, as one to maximise."""
    costs: list[Number] = field(default_factory=list)
    budget: Number | None = None
    by_name: bool = False


def parse_aux(text: str) -> Aux:
    aux = Aux()
    single: dict[str, Number] = {}
    for line, key, word in _entries(text):
        if key.startswith("@"):
            aux.by_name = True
        if key.endswith(("LC", "LR")):
            (aux.columns if key.endswith("LC") else aux.rows).append(word)
            continue
        try:
            number = signed_number(_SENSES.get(word.upper(), word) if key == "OS" else word)
        except InputError as error:
            raise InputError(f"line {line}: {error}") from None
        if key in ("LO", "IC"):
            (aux.profits if key == "LO" else aux.costs).append(number)
        elif single.setdefault(key, number) != number:
            raise InputError(f"line {line}: {key} is given twice")
    aux.budget = single.get("IB")
    sense = single.get("OS", 1)
    if sense not in (1, -1):
        raise InputError(f"OS is {brief(sense)}, but must be 1 (minimise) or -1 (maximise)")
    if sense == 1:
        aux.profits = [-number for number in aux.profits]
    _check_counts(aux, single)
    return aux


def _check_counts(aux: Aux, single: dict[str, Number]) -> None:
    lists: list[tuple[str, str, Sized]] = [
        ("N", "variables (LC)", aux.columns),
        ("N", "objective coefficients (LO)", aux.profits),
        ("M", "constraints (LR)", aux.rows),
        *[("N", "costs (IC)", aux.costs)] * bool(aux.costs),
    ]
    for key, what, entries in lists:
        if key not in single:
            raise InputError(f"{key}, the number of the follower's {what}, is missing")
        if single[key] != len(entries):
            raise InputError(f"{key} is {brief(single[key])}, but it lists {len(entries)} {what}")
    if aux.costs and aux.budget is None:
        raise InputError("it has costs (IC) but no budget (IB); is it cut off?")


def _entries(text: str) -> Iterator[tuple[int, str, str]]:
    """Each value with its line and key. Names from a section have the keys @LC and @LR."""
    words = _words(text)
    section = None
    for line, word in words:
        key = _SYNONYMS.get(word.upper(), word.upper())
        if key in ("@VARSBEGIN", "@CONSTRBEGIN", *_SECTION_ENDS):
            section = None if key in _SECTION_ENDS else key
            continue
        if key in ("@NAME", "@MPS", "@LP"):
            section = "title"
        elif section == "title" and not word.startswith("@") and word not in _KEYS:
            pass
        elif section == "@CONSTRBEGIN" and word not in ("OS", "IC", "IB") and word[0] != "@":
            yield line, "@LR", word
        else:
            is_variable = section == "@VARSBEGIN" and word not in ("OS", "IC", "IB")
            if not (key in _KEYS or (is_variable and word[0] != "@")):
                raise InputError(f"line {line}: {brief(word)} is no keyword of an aux file")
            _, value = next(words, (line, None))
            if value is None:
                raise InputError(f"line {line}: it is cut off after {brief(word)}")
            if is_variable and word[0] != "@":
                yield from ((line, "@LC", word), (line, "LO", value))
            else:
                section = None
                yield line, key, value


def _words(text: str) -> Iterator[tuple[int, str]]:
    is_title = False
    for number, line in enumerate(text.split("\n"), 1):
        words = line.split()
        if not words or words[0].startswith("#"):
            continue
        if not is_title or words[0].startswith("@"):
            yield from ((number, word) for word in words)
        is_title = words[-1].upper() in ("@NAME", "@MPS", "@LP")
