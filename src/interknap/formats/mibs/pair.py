"""Read a model together with its aux file, starting from either."""

import re

from interknap.errors import InputError
from interknap.formats.detect import text_format
from interknap.formats.fields import Fields, Settings
from interknap.formats.mibs.aux_file import Aux, parse_aux
from interknap.formats.mibs.companions import aux_beside, model_beside
from interknap.formats.mibs.model import read_model
from interknap.formats.mibs.structure import knapsack_fields
from interknap.formats.source import Source, decoded, open_source, suffix_of, without_packing

_FROM_PULP = (
    "this is a maximising MPS file from PuLP, which says so only in a comment that solvers ignore"
)


def parse_mibs(source: Source, text: str, format: str, settings: Settings) -> Fields:
    if format == "aux":
        return _from_aux(source, text, settings)
    aux_path = settings.aux or (source.path and aux_beside(source.path))
    if not aux_path:
        if _maximises_by_comment(text):
            raise InputError(
                f"{_FROM_PULP}, and has one level only: there is no aux file beside it"
            )
        usual = f"put {without_packing(source.path).stem}.aux beside it or " if source.path else ""
        raise InputError(
            f"an {format.upper()} model by itself has one level only, as a plain knapsack has. It "
            f"needs MibS's aux file, which marks the follower's part; {usual}name it with --aux"
        )
    try:
        aux = parse_aux(decoded(open_source(aux_path).data, settings.encoding))
    except InputError as error:
        raise InputError(f"aux file {aux_path}: {error}") from None
    fields = _fields(text, format, aux)
    fields.notes.append(f"Aux file used: {aux_path}")
    return fields


def _maximises_by_comment(text: str) -> bool:
    return bool(re.match(r"(?i)\s*\*SENSE:\s*Max", text)) and "\nOBJSENSE" not in text


def _fields(text: str, format: str, aux: Aux) -> Fields:
    # In the interdiction form the objective is the follower's, and the aux file gives its sense.
    if _maximises_by_comment(text) and not aux.costs:
        raise InputError(f"{_FROM_PULP}; write it with the leader minimising, or as an LP file")
    return knapsack_fields(read_model(text, format), aux)


def _from_aux(source: Source, text: str, settings: Settings) -> Fields:
    aux = parse_aux(text)
    path = source.path and model_beside(source.path, text)
    if not path:
        raise InputError(
            "this is a MibS aux file with no model beside it; give the MPS or LP file, and this "
            "one with --aux"
        )
    try:
        model_text = decoded(open_source(path).data, settings.encoding)
        format = "lp" if text_format(model_text, suffix_of(path)) == "lp" else "mps"
        fields = _fields(model_text, format, aux)
    except InputError as error:
        raise InputError(f"model {path}: {error}") from None
    fields.notes.append(f"Model used: {path}")
    return fields
