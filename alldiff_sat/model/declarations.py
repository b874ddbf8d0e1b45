"""The data of a model, and how its variables are declared."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import compress, count, product, starmap
from math import prod
from operator import attrgetter
from typing import Any, Self, TypeGuard, cast

import numpy as np

from alldiff_sat.errors import InputError, UnknownNameError
from alldiff_sat.limits import DEFAULT_LIMITS, Limits
from alldiff_sat.model.array import Array, cell_names
from alldiff_sat.model.constraints.base import Constraint
from alldiff_sat.model.constraints.soft import Soft
from alldiff_sat.model.containers import as_mapping, is_collection, members, sequence
from alldiff_sat.model.decimals import is_whole
from alldiff_sat.model.domain import Domain
from alldiff_sat.model.expressions import Variable, as_domain, as_integer
from alldiff_sat.model.labels import (
    Codebook,
    Symbol,
    Symbols,
    as_label,
    is_identifier,
    is_missing,
    key_text,
)
from alldiff_sat.model.levels import Ranking
from alldiff_sat.model.lookups import Keyed
from alldiff_sat.model.objective import Objective

_MOST_DIMENSIONS = 32  # what every numpy operation can handle

Listed = Iterable[Any]
Declared = tuple[Domain, Symbols | None]
"""A variable's domain and, if it is symbolic, its symbols."""


class Declarations:
    """Variables, constraints and objectives. `Model` adds the methods that state constraints."""

    _is_unpickled = False

    def __init__(self, *, limits: Limits = DEFAULT_LIMITS) -> None:
        self.limits = limits
        self.path: str | None = None
        """The file that it was read from, for messages."""
        self.variables: list[Variable] = []
        self.declared: dict[str, Variable | Array] = {}
        self.auxiliaries: set[str] = set()
        """The names of single variables that a solution needs, but that are no part of it."""
        self.symbols = Codebook()
        self._by_name: dict[str, Variable] = {}
        """The variables that have keys, whose names are not parsed."""
        self.constraints: list[Constraint] = []
        self._objectives: dict[int, Objective] = {}
        """By priority."""
        self._warm_start: dict[Variable, int] = {}
        """The values that its file suggests."""

    def __repr__(self) -> str:
        return f"<Model: {len(self.variables):,} variables, {len(self.constraints):,} constraints>"

    def copy(self) -> Self:
        """An independent model that takes the same variables, and holds the same constraints.

        `copy.copy` and `copy.deepcopy` do the same.

        >>> model = ads.Model()
        >>> y = model.var("y", range(5))
        >>> other = model.copy()
        >>> _ = other.add(y > 2)
        >>> ads.count(model), ads.count(other)
        (5, 2)
        """
        other = object.__new__(type(self))
        for name, value in vars(self).items():
            setattr(other, name, value.copy() if type(value) in (list, dict, set) else value)
        return other

    def __copy__(self) -> Self:
        return self.copy()

    def __deepcopy__(self, memo: Any) -> Self:
        return self.copy()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _is_unpickled=True)

    def _is_among(self, key: object, count: int) -> TypeGuard[Variable]:
        """Whether it is one of the first variables. Pickle makes new ones, so then looks count."""
        if not (isinstance(key, Variable) and key.index < count):
            return False
        own = self.variables[key.index]
        looks = attrgetter("name", "domain", "symbols")
        return own is key or (self._is_unpickled and looks(own) == looks(key))

    def var(self, name: str, values: Listed) -> Variable:
        """Declare a variable.

        Args:
            name: Letters, digits and `_`, not starting with a digit.
            values: Its integers, or any labels for a symbolic variable. A `range` is never listed.

        >>> model = ads.Model()
        >>> colour = model.var("colour", ["red", "green"])
        >>> _ = model.add(colour != "red")
        >>> ads.solve(model).solution[colour]
        'green'
        """
        return self._declare_variable(name, self._domain(values))

    def vars(self, name: str, keys: Iterable[Any], values: Any) -> Keyed:
        """Declare a variable for each key, as a mapping from key to variable.

        Args:
            name: Letters, digits and `_`, not starting with a digit.
            keys: Labels, which are anything hashable, tuples too.
            values: The values of every variable, as for `var`; or each key's own, by a function
                of the key, a mapping, a Series of lists, or the rows of a DataFrame. One of
                booleans allows the columns that are true.

        >>> model = ads.Model()
        >>> room = model.vars("room", ["CS-101", "Ana Müller"], ["Room 1.02", "Lab"])
        >>> _ = model.all_different(room), model.add(room["CS-101"] == "Lab")
        >>> ads.solve(model).solution[room]
        {'CS-101': 'Lab', 'Ana Müller': 'Room 1.02'}
        """
        if hasattr(keys, "axes") and getattr(keys, "ndim", 1) == 2:
            raise InputError("the keys could be this DataFrame's index or a column; pass that")
        if isinstance(keys, range):
            self._check_new(name, len(keys))
        labels = list(map(as_label, keys if isinstance(keys, Mapping) else members(keys)))
        self._check_shape(name, (len(labels),))
        if (values_of := _values_by_key(values)) is None:
            cells = [self._domain(values)] * len(labels)
        else:
            lists = [_listed(values_of(label)) for label in labels]
            if all(map(_are_integers, lists)):
                cells = list(map(self._domain, lists))
            else:
                cells = [_symbolic(self.symbols.symbols(own, is_open=True)) for own in lists]
        _check_keys(name, labels)
        self.symbols.is_numbered |= any(symbols is not None for _, symbols in cells)
        return self._give_keys(self._declare_array(name, (len(labels),), cells), labels)

    def _give_keys(self, array: Array, keys: list[Any]) -> Keyed:
        """Rename the variables of a new array of one axis after their keys."""
        name = str(array.name)
        _check_keys(name, keys)
        for variable, own in zip(array.flat, cell_names(name, None, (), keys=keys), strict=True):
            variable.name = own
            self._by_name[own] = variable
        has_labels = any(variable.symbols is not None for variable in array.flat)
        array.by_label = Keyed(dict(zip(keys, array.flat, strict=True)), name, has_labels)
        return array.by_label

    def array(
        self, name: str, shape: int | Sequence[int], values: Listed | Callable[..., Listed | None]
    ) -> Array:
        """Declare an array of variables, which is indexed as in numpy.

        Args:
            name: Letters, digits and `_`, not starting with a digit.
            shape: Its length, or its size on each axis.
            values: The values of every cell, as for `var`; or a function from a cell's indexes to
                its values, or to None for a cell that is no variable.

        >>> model = ads.Model()
        >>> model.array("x", (2, 2), range(5))[:, 0]
        Array([x[0][0], x[1][0]])
        >>> model.array("upper", (2, 2), lambda i, j: range(5) if i < j else None).flat
        [upper[0][1]]
        """
        sizes = tuple(map(as_integer, sequence(shape)))
        self._check_shape(name, sizes)
        if not callable(values):
            return self._declare_array(name, sizes, [self._domain(values)] * prod(sizes))
        given = starmap(values, product(*map(range, sizes)))
        cells = [None if listed is None else self._domain(listed) for listed in given]
        if len({cell[1] is None for cell in cells if cell}) > 1:
            raise InputError(f"the cells of {name} cannot mix integer and symbolic domains")
        return self._declare_array(name, sizes, cells)

    def __getitem__(self, name: str) -> Any:
        """The variable, array or mapping of that name, or the cell of one such as `x[1][2]`."""
        try:
            if name in self._by_name:
                return self._by_name[name]
            head, *indexes = str.replace(name, "]", "").split("[")
            found: Any = self.declared[head]
            if isinstance(found, Array) and found.by_label is not None:
                found = None if indexes else found.by_label
            elif indexes:
                found = found[tuple(int(index) for index in indexes)]
        except (LookupError, TypeError, ValueError):
            found = None
        if found is None:
            raise UnknownNameError(f"the model has no variable {name!r}")
        return found

    @property
    def outputs(self) -> list[Variable]:
        """The variables that are reported, and that tell solutions apart.

        They are all of them, except in a model read from FlatZinc.
        """
        hidden = self.auxiliaries
        return [v for v in self.variables if v.name not in hidden] if hidden else self.variables

    @property
    def objective(self) -> Objective | None:
        """The one with the highest priority. Setting it to None removes them all."""
        return self._objectives[max(self._objectives)] if self._objectives else None

    @objective.setter
    def objective(self, objective: Objective | None) -> None:
        self._objectives = {} if objective is None else {objective.priority: objective}

    @property
    def is_optimization(self) -> bool:
        """Whether it has an objective or the cost of a soft constraint to optimise."""
        return bool(self._objectives or self._costs())

    @property
    def minimizes(self) -> bool:
        """At its highest priority."""
        own = self.objective
        return own is None or own.minimize or any(x.priority > own.priority for x in self._costs())

    @property
    def sign(self) -> int:
        """1 or -1: the factor that turns the objective into a cost to minimise."""
        return 1 if self.minimizes else -1

    def _ranking(self) -> Ranking:
        return Ranking(self._objectives, self._costs())

    def _costs(self) -> list[Soft]:
        return [c for c in self.constraints if isinstance(c, Soft) and c.condition is None]

    def _domain(self, values: Any) -> Declared:
        if _are_integers(values := _listed(values)):
            return as_domain(values), None
        return _symbolic(self.symbols.symbols(values))

    def _symbol(self, name: str) -> Symbol:
        """A symbol as a file has it."""
        _check_identifier(name)
        return self.symbols.symbol(name)

    def _check_own(self, variables: Iterable[Variable]) -> None:
        own = self.variables
        for variable in variables:
            if variable.index >= len(own) or own[variable.index] is not variable:
                raise InputError(f"{variable} belongs to another model")

    def _check_new(self, name: str, added: int) -> None:
        _check_identifier(name)
        if name in self.declared:
            raise InputError(f"{name} is declared twice; give one of them another name")
        total = len(self.variables) + added
        self.limits.enforce("variables", total, f"declaring {total:,} variables")

    def _check_shape(self, name: str, shape: tuple[int, ...]) -> None:
        if not 0 < len(shape) <= _MOST_DIMENSIONS or min(shape) < 0:
            raise InputError(f"{name} cannot have the shape {shape}")
        self._check_new(name, max(prod(shape), *shape))

    def _declare_variable(self, name: str, declared: Declared) -> Variable:
        self._check_new(name, 1)
        variable = Variable(name, declared[0], len(self.variables), declared[1], self.symbols)
        self.variables.append(variable)
        self.declared[name] = variable
        return variable

    def _declare_array(
        self, name: str, shape: tuple[int, ...], cells: Sequence[Declared | None], start: int = 0
    ) -> Array:
        """Call `_check_shape` before building `cells`, which run last index fastest."""
        names = cell_names(name, shape, (), start)
        indexes = count(len(self.variables))
        grid = [
            cell and Variable(label, cell[0], next(indexes), cell[1], self.symbols)
            for label, cell in zip(names, cells, strict=True)
        ]
        self.variables += [variable for variable in grid if variable is not None]
        array = Array(np.fromiter(grid, object, len(grid)).reshape(shape), name, start)
        self.declared[name] = array
        return array


def _listed(values: Any) -> Any:
    return values if isinstance(values, Domain | range) else list(members(values))


def _are_integers(values: Any) -> bool:
    return isinstance(values, Domain | range) or all(type(x) is int or is_whole(x) for x in values)


def _symbolic(symbols: Symbols) -> Declared:
    return Domain.of(map(int, symbols.values())), symbols


def _values_by_key(values: Any) -> Callable[[Any], Any] | None:
    """The function from a key to its own values; None if all keys share them."""
    if callable(values) and not isinstance(values, Iterable):
        return cast(Callable[[Any], Any], values)
    rows: Mapping[Any, Any] | None = values if isinstance(values, Mapping) else None
    match getattr(values, "axes", None):
        case [index, columns]:
            cells = [list(row) for row in members(values)]
            is_mask = all(isinstance(x, bool | np.bool_) for row in cells for x in row)
            lists = [
                compress(columns, row) if is_mask else [x for x in row if not _is_blank(x)]
                for row in cells
            ]
            rows = dict(zip(index, map(list, lists), strict=True))
            if len(rows) < len(lists):
                raise InputError("this DataFrame has a label twice; keep one row for each")
        case [_] if any(is_collection(x) and not isinstance(x, tuple) for x in members(values)):
            rows = as_mapping(values)
    if rows is None:
        return None

    def values_of(key: Any) -> Any:
        try:
            return rows[key]
        except KeyError:
            raise InputError(f"no values are given for the key {key_text(key)}") from None

    return values_of


def _is_blank(cell: Any) -> bool:
    return cell is None or is_missing(cell)


def _check_keys(name: str, keys: list[Any]) -> None:
    for listed in (keys, list(map(key_text, keys))):
        if len(set(listed)) < len(keys):
            twice = keys[listed.index(Counter(listed).most_common(1)[0][0])]
            raise InputError(f"{name} has the key {key_text(twice)} twice; keep each key once")


def _check_identifier(name: object) -> None:
    if not is_identifier(name):
        raise InputError(
            f"{name!r} is not a name; use letters, digits and _, and start with a letter"
        )


def require_model(model: object) -> None:
    """Refuse anything but a model, such as a path."""
    if not isinstance(model, Declarations):
        kind = type(model).__name__
        raise InputError(f"expected a Model first, not {kind}; read a file with load(path)")


class ModelSnapshot:
    """What a model states at one moment, to tell later whether it has changed."""

    def __init__(self, model: Declarations) -> None:
        self._model = model
        self.variables, self.constraints = list(model.variables), list(model.constraints)
        self.objectives = dict(model._objectives)

    def is_current(self) -> bool:
        model = self._model
        return (
            model._objectives == self.objectives
            and model.constraints == self.constraints
            and len(model.variables) == len(self.variables)
        )
