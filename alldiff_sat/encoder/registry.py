"""Finds encoders by name: the built-in ones, those of other packages and those in files."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import ModuleType

from alldiff_sat.encoder.protocols import Encoder
from alldiff_sat.errors import Error, InputError

ENTRY_POINT_GROUP = "alldiff_sat.encoders"

_FOLDERS: dict[str, dict[str, str]] = {
    "encoding": {
        "at_most_one": "pairwise ladder sequential commander product bimander binary amo",
        "alldifferent": "hall order log tuple-diff tuple-amo tuple-log tuple-sort",
    },
    "sums": {
        "linear": "order mdd compact_order watchdog modulo_totalizer adder",
        "linear.from_pysat": "pysat_seqcounter pysat_sortnetwrk pysat_cardnetwrk pysat_totalizer "
        "pysat_mtotalizer pysat_kmtotalizer",
        "linear.from_pindakaas": "pindakaas_totalizer pindakaas_decision_diagram "
        "pindakaas_sequential_counter pindakaas_mixed_radix pindakaas_watchdog pindakaas_adder",
    },
    "tables": {"tables": "rows diagram support trie"},
    "circuits": {"circuits": "ranks vertex_elimination"},
}
_MODULES = {
    (switch, name): folder if "." in folder else f"{folder}.{name.replace('-', '_')}"
    for switch, folders in _FOLDERS.items()
    for folder, names in folders.items()
    for name in names.split()
}
"""For each built-in encoder, the module whose `ENCODER`, or one of whose `ENCODERS`, it is."""

_plugins: dict[tuple[str, str], Encoder] = {}
_sources: dict[str, bytes] = {}  # of the plug-in files, as they were last loaded
_origins: dict[Encoder, tuple[str, str]] = {}
"""For each plug-in, the module that registered it and the module that defines its `encode`."""


class PluginWarning(UserWarning):
    """A plug-in could not be loaded, and was left out."""


def find_encoder(name: str, switch: str | None = None) -> Encoder:
    """The encoder of that name, built in or a plug-in.

    An encoder may call another's `encode` and `size`. The built-in at-most-ones take their options
    as optional keywords.

    Args:
        name: Its name alone, without options. An unknown one raises InputError.
        switch: What names it: "encoding" for allDifferent and at-most-one, "sums", "tables" or
            "circuits". By default, the first of these that has the name.

    >>> import numpy as np
    >>> from alldiff_sat.plugin import Sink, find_encoder
    >>> pairwise = find_encoder("pairwise")
    >>> pairwise.size(3)
    (3, 0)
    >>> pairwise.encode(np.array([[1, 2, 3]]), Sink(lambda block: print(block.tolist()), 3))
    [[-1, -2], [-1, -3], [-2, -3]]
    """
    keys = [(own, name) for own in _switches(switch)]
    if keys[0] not in _MODULES and keys[0] not in _plugins:
        _load_entry_points()
    for key in keys:
        if key in _MODULES or key in _plugins:
            return _plugins.get(key) or _built_in(*key)
    if name == "auto":
        raise InputError("auto chooses among the encoders, and is not one itself; name one")
    known = [*_MODULES, *sorted(_plugins)]
    if other := next((own for own, known_name in known if known_name == name), None):
        raise InputError(f"{name} is a name for `{other}`, not for `{switch}`")
    names = dict.fromkeys(["auto", *[x for own, x in known if own in _switches(switch)]])
    what = "encoding" if switch in (None, "encoding") else f"encoder of {switch}"
    raise InputError(f"no {what} is called {name!r}; choose from {', '.join(names)}")


def all_encoders(switch: str | None = "encoding") -> list[Encoder]:
    """The built-in encoders of allDifferent, or of another switch, then its plug-ins by name.

    Args:
        switch: As for `find_encoder`. None stands for all.

    >>> from alldiff_sat.plugin import all_encoders
    >>> [(encoder.name, encoder.clauses) for encoder in all_encoders()[2:4]]
    [('sequential', '3n − 4'), ('commander', 'about 3.5n')]
    """
    _load_entry_points()
    keys = [key for key in (*_MODULES, *sorted(_plugins)) if key[0] in _switches(switch)]
    return [find_encoder(name, own) for own, name in keys]


def is_built_in(encoder: Encoder) -> bool:
    return (encoder.switch, encoder.name) in _MODULES


def built_in_names(switch: str) -> tuple[str, ...]:
    """The built-in names of a switch. No encoder is imported."""
    return tuple([name for own, name in _MODULES if own == switch])


def _switches(switch: str | None) -> list[str]:
    if switch is not None and switch not in _FOLDERS:
        raise InputError(f"encoders are named by {', '.join(_FOLDERS)}, not by {switch!r}")
    return [switch] if switch else list(_FOLDERS)


@cache
def _built_in(switch: str, name: str) -> Encoder:
    module = import_module(f"alldiff_encodings.{_MODULES[switch, name]}")
    encoders: list[Encoder] = getattr(module, "ENCODERS", None) or [module.ENCODER]
    return next(encoder for encoder in encoders if encoder.name == name)


def register(encoder: Encoder) -> None:
    """Make an encoder available by its name, for the rest of this process.

    Args:
        encoder: An instance of a subclass of `Encoder`. It replaces one of its name
            from the same module, as when a notebook's cell is run again. Any other name that is
            taken raises InputError.

    >>> from dataclasses import replace
    >>> from alldiff_sat.plugin import find_encoder, register
    >>> register(replace(find_encoder("ladder"), name="my-ladder"))
    >>> print(ads.solve(ads.generate("queens", 4), "my-ladder").status)
    SAT
    """
    _register(encoder, sys._getframe(1).f_globals.get("__name__", ""))


def _register(encoder: Encoder, registrar: str) -> None:
    if not (isinstance(encoder, Encoder) and hasattr(encoder, "kind")):
        raise InputError("expected an AtMostOneEncoder, a LinearEncoder or another kind of encoder")
    holder = _plugins.get((encoder.switch, encoder.name))
    if holder is encoder:
        return
    author = getattr(encoder.encode, "__module__", None) or registrar
    origin = (registrar, registrar if author.startswith("alldiff_encodings.") else author)
    if is_built_in(encoder) or (holder is not None and _origins.get(holder, origin) != origin):
        raise InputError(f"the name {encoder.name!r} is taken")
    _plugins[encoder.switch, encoder.name] = encoder
    _origins[encoder] = origin


def load_plugin_file(path: str | os.PathLike[str]) -> None:
    """Run a Python file, unless it ran unchanged before, and register its global encoders.

    Args:
        path: The file. If its code fails, a PluginWarning is given and nothing is registered.

    >>> from pathlib import Path
    >>> from alldiff_sat.plugin import find_encoder, load_plugin_file
    >>> _ = Path("mine.py").write_text('''
    ... from dataclasses import replace
    ... from alldiff_sat.plugin import find_encoder
    ... ENCODER = replace(find_encoder("ladder"), name="from-file")
    ... ''')
    >>> load_plugin_file("mine.py")
    >>> find_encoder("from-file").kind
    'at-most-one'
    """
    if not os.path.isfile(path):
        raise InputError("no such plug-in file", os.fspath(path))
    with open(path, "rb") as file:
        _load_file(os.path.realpath(path), file.read())


def _load_file(path: str, source: bytes) -> None:
    if _sources.get(path) == source:
        return
    _sources[path] = source
    module = ModuleType(f"alldiff_sat_plugin_{list(_sources).index(path)}")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    with _warning_if_broken(path):
        exec(compile(source, path, "exec"), vars(module))
        _register_all(module)


def has_plugins() -> bool:
    return bool(_plugins)


@cache
def _load_entry_points() -> None:
    from importlib.metadata import entry_points  # slow, and built-in encoders do not need it

    for entry in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda entry: entry.value):
        with _warning_if_broken(entry.value):
            loaded = entry.load()
            if isinstance(loaded, ModuleType):
                _register_all(loaded)
            else:
                _register(loaded, entry.value)


def _register_all(module: ModuleType) -> None:
    found = [
        value
        for value in vars(module).values()
        if isinstance(value, Encoder)
        and not (is_built_in(value) and value is find_encoder(value.name, value.switch))
    ]
    if not found:
        raise InputError("it defines no encoder")
    for encoder in found:
        _register(encoder, module.__name__)
    for encoder in found:
        if _plugins[encoder.switch, encoder.name] is not encoder:
            raise InputError(f"it defines two encoders called {encoder.name!r}")


@contextmanager
def _warning_if_broken(source: str) -> Iterator[None]:
    before = dict(_plugins)
    try:
        yield
    except (Exception, SystemExit) as error:
        _plugins.clear()
        _plugins.update(before)
        message = f"plug-in {source} is left out: {describe(error)}"
        warnings.warn(message, PluginWarning, stacklevel=1)


def describe(error: BaseException) -> str:
    """An exception from a plug-in's code, on one line."""
    text = " ".join(str(error).split())
    return text if isinstance(error, Error) else f"{type(error).__name__}: {text}"
