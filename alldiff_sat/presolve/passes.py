"""The passes of presolve, in their order. Each is a switch of the same name."""

from collections.abc import Callable, Iterable

from alldiff_sat.ir.problem import Problem
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.cliques import gather_cliques, gather_lists
from alldiff_sat.presolve.costs import attribute_costs
from alldiff_sat.presolve.distance_bounds import bound_distances
from alldiff_sat.presolve.distinct_sums import bound_distinct_sums
from alldiff_sat.presolve.energy import bound_by_energy
from alldiff_sat.presolve.indexed_cases import split_indexed_cases
from alldiff_sat.presolve.modular_counting import check_remainders
from alldiff_sat.presolve.parity import eliminate_parities
from alldiff_sat.presolve.propagation import propagate
from alldiff_sat.presolve.substitution import substitute_variables
from alldiff_sat.presolve.symmetry import break_symmetry
from alldiff_sat.presolve.unfolding import unfold_choices


def _gather(problem: Problem, options: Options) -> None:
    gather_cliques(problem, bool(options.encoder("tables")))
    if options.spec.lists is None:  # a named encoder gets only the lists that the user stated
        gather_lists(problem)


def _propagate(problem: Problem, options: Options) -> None:
    propagate(problem, options.effort, by_matching=options.on("matching"))


def _then_propagating(change: Callable[[Problem], bool]) -> Callable[[Problem, Options], None]:
    """`change` says whether it has changed the problem."""

    def run(problem: Problem, options: Options) -> None:
        if change(problem):
            presolve(problem, options, ["propagation"])

    return run


def _relax(problem: Problem, options: Options) -> None:
    # Otherwise the LP is solved later: by the search, or when the cost is written.
    if options.goal == "all" or (options.goal == "formula" and problem.cost is None):
        from alldiff_sat.relaxation.bounds import refute_by_relaxation

        refute_by_relaxation(problem, options.effort)


def _break_symmetry(problem: Problem, options: Options) -> None:
    if break_symmetry(problem):
        presolve(problem, options, ["propagation", "modular_counting"])


PASSES: dict[str, Callable[[Problem, Options], None]] = {
    "cliques": _gather,
    "distance_bounds": lambda problem, _: bound_distances(problem),
    "propagation": _propagate,
    "indexed_cases": _then_propagating(split_indexed_cases),
    "substitution": _then_propagating(substitute_variables),
    "unfolding": lambda problem, _: unfold_choices(problem),
    "parity": _then_propagating(eliminate_parities),
    "distinct_sums": _then_propagating(bound_distinct_sums),
    "energy": _then_propagating(bound_by_energy),
    "modular_counting": lambda problem, _: check_remainders(problem),
    "relaxation": _relax,
    "symmetry": _break_symmetry,  # the only one that drops solutions
    "costs": lambda problem, _: attribute_costs(problem),
}

NARROWING = ("propagation", "distinct_sums", "energy", "modular_counting")
"""The passes that find more once domains are narrower."""


def presolve(problem: Problem, options: Options, names: Iterable[str] = PASSES) -> None:
    """Run the passes that are on. Raises `Contradiction` if one finds that there is no solution."""
    for name in filter(options.on, names):
        PASSES[name](problem, options)
