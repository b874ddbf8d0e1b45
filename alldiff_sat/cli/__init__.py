"""The command line. This module imports next to nothing, so that Ctrl-C is handled at once."""

import atexit
import gc
import os
import sys

COMMANDS = {
    "solve": "solve:solve",
    "encode": "encode:encode",
    "decode": "decode:decode",
    "check": "check:check",
    "count": "count:count",
    "filter": "filter:filter_command",
    "explain": "explain:explain",
    "encodings": "encodings:encodings",
    "options": "options:options",
    "generate": "generate:generate",
    "compare": "compare:compare",
    "report": "report:report",
    "minizinc": "minizinc:minizinc",
}
"""Each command's `module:function` in this package. It may return an exit status."""

INTERRUPTED = 130
_GARBAGE_THRESHOLD = 5_000_000


def main() -> None:
    # numpy's import takes twice as long when it starts threads, for algebra that we never use.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A model is millions of objects that all live to the end, so looking for garbage is waste.
    gc.set_threshold(_GARBAGE_THRESHOLD, 50, 100)
    solved: list[int] = []
    atexit.register(_skip_teardown, solved)  # first, so that it runs last
    try:
        from alldiff_sat.cli.frame import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = INTERRUPTED
    registry = sys.modules.get("alldiff_sat.encoder.registry")
    if not (registry and registry.has_plugins()):  # the files that one leaves open need flushing
        gc.freeze()  # spares the collections of the interpreter's shutdown
        if sys.argv[1:2] == ["solve"]:
            solved.append(status)
    sys.exit(status)


def _skip_teardown(solved: list[int]) -> None:
    """Freeing all modules is a twentieth of a puzzle's time."""
    if solved:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        finally:
            os._exit(solved[0])
