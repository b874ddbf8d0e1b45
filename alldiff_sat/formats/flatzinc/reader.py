"""Reads a FlatZinc file."""

import re
from typing import Any

from alldiff_sat.errors import InputError, located
from alldiff_sat.formats.flatzinc.model import FlatZincModel
from alldiff_sat.formats.flatzinc.output_model import (
    enum_values,
    output_model_beside,
    restore_names,
)
from alldiff_sat.formats.flatzinc.program import Annotation, FlatProgram, FlatVariable
from alldiff_sat.formats.flatzinc.syntax import parse
from alldiff_sat.formats.flatzinc.unflattening import Unflattener
from alldiff_sat.limits import Limits
from alldiff_sat.model.expressions import Variable

_ONLY_IN_MINIZINC = re.compile(
    r"""(?mx) ^[ \t]* (?:include|output|enum|function)\b | ^[ \t]* int [ \t]*:[ \t]* \w+ [ \t]*;
    | ^[ \t]* constraint \s+ (?: forall\b | exists\b | sum\b | \w+ [ \t]* [-+*/\\<>=!\[] )"""
)


def read_flatzinc(text: str, path: str | None, limits: Limits) -> FlatZincModel:
    model = FlatZincModel(limits=limits)
    model.path = path
    with located(path):
        program = _parsed(text, path, limits)
        if output_model := output_model_beside(path, program):
            restore_names(program, output_model)
            model.enum_values = enum_values(output_model)
        if program.has_floats():
            from alldiff_sat.formats.flatzinc.decimals import scale_decimals

            scale_decimals(program)
        unflattener = Unflattener(program, model)
        unflattener.build(program.shown())
    suggested = [(unflattener.terms.get(flat), v) for flat, v in _warm_start(program).items()]
    model._warm_start = {term: value for term, value in suggested if isinstance(term, Variable)}
    return model


def _parsed(text: str, path: str | None, limits: Limits) -> FlatProgram:
    if re.match(r"\s*\{", text):
        from alldiff_sat.formats.flatzinc.json_syntax import parse_json

        return parse_json(text, limits)
    try:
        return parse(text, limits)
    except InputError as error:
        if ".mzn" not in (path or "").lower()[-9:] and not _ONLY_IN_MINIZINC.search(text):
            raise
        raise InputError(
            "this is MiniZinc, not FlatZinc; run `alldiff-sat minizinc install` once, then solve "
            "it with `minizinc --solver alldiff-sat`, or add -c to that to get FlatZinc",
            line=error.line,
        ) from None


def _warm_start(program: FlatProgram) -> dict[FlatVariable, int]:
    """The values that `warm_start` annotations suggest. The first for a variable counts."""
    values: dict[FlatVariable, int] = {}
    pending: list[Any] = program.search[::-1]
    while pending:
        match pending.pop():
            case Annotation("warm_start", [list(cells), list(suggested)]):
                for cell, value in zip(cells, suggested, strict=False):
                    if type(cell) is FlatVariable and type(value) is int:
                        values.setdefault(cell, value)
            case Annotation(_, inner) | list(inner):
                pending += inner[::-1]
    return values
