"""A model that was read from FlatZinc, and what it must remember to speak with MiniZinc."""

from typing import NamedTuple

from alldiff_sat.limits import Limits
from alldiff_sat.model.builder import Model
from alldiff_sat.model.domain import Domain
from alldiff_sat.model.expressions import Variable


class Printed(NamedTuple):
    variables: list[Variable]
    index_sets: list[Domain] | None
    """None for a single variable."""
    is_boolean: bool
    scale: int | None
    """For floats: the variables hold so many times their values."""


class FlatZincModel(Model):
    def __init__(self, *, limits: Limits) -> None:
        super().__init__(limits=limits)
        self.printed: dict[str, Printed] = {}
        """What a FlatZinc solver prints of each solution, by the names in the FlatZinc."""
        self.decimals: dict[str, Printed] = {}
        """The outputs that are floats, by the modeller's names."""
        self.implied: dict[str, Variable | int] = {}
        """The outputs that only the output model has, each with what it equals."""
        self.enum_values: dict[str, int] = {}
