"""The switches that `--set` and `options=` take, and what turns each of them off."""

from enum import StrEnum
from typing import NamedTuple

from alldiff_sat.encoder.protocols import AtMostOneEncoder
from alldiff_sat.encoder.registry import all_encoders

DEFAULT_SOLVER = "cadical195"  # guesses, bounds and enumeration all need an incremental one
# CaDiCaL starts each call in its mode for refutations, which turns would then seldom outlast.
SOLVER_IN_TURNS = f"{DEFAULT_SOLVER}:stabilizeint=200"
# It begins with the model's own variables in their order, and not with the last auxiliary.
# Loose constraints then need few conflicts for a first solution, but some proofs take longer.
SOLVER_IN_ORDER = f"{SOLVER_IN_TURNS},reverse=1,phase=0"
QUICK_SOLVER = "glucose42"  # on short calls it is two to six times as fast
MINISAT = "minisat22"  # it keeps to a budget, at which Glucose looks only when it restarts
STRATEGIES = ("auto", "linear", "core", "both")


class Cause(StrEnum):
    """A choice of the user's that turns switches off, unless they are set."""

    NO_PRESOLVE = "no presolve"
    NAMED_ENCODER = "a named encoder of terms"
    NAMED_LIST_ENCODER = "a named encoder of lists"
    NAMED_SUMS = "a named encoder of sums"
    VERBATIM_SUMS = "a named encoder of sums without presolve"
    NAMED_SOLVER = "a named solver"
    NAMED_STRATEGY = "a named strategy"
    ALL_SOLUTIONS = "listing or saving"
    QUERY = "assumptions, a hint or a seed"


class Switch(NamedTuple):
    reason: str
    off_with: tuple[Cause, ...] = ()
    choices: tuple[str, ...] = ()
    """The words that it takes, with the default first. Without any, it is on or off."""
    names: str | None = None
    """It takes any encoder that the registry has for this switch."""

    @property
    def default(self) -> bool | str:
        return self.choices[0] if self.choices else True

    def __str__(self) -> str:
        values = f"One of {', '.join(self.choices)}." if self.choices else "On by default."
        causes = f" Off with {' or '.join(self.off_with)}." if self.off_with else ""
        return f"{self.reason} {values}{causes}"


# What a user names is to be judged on its own, so nothing that would blur a comparison helps it.
_PRESOLVE = (Cause.NO_PRESOLVE,)
_GUESS = (Cause.NAMED_ENCODER, Cause.NAMED_SOLVER)

SWITCHES = {
    "cliques": Switch(
        "Gather disequalities of two variables, or of two lists, into allDifferents.",
        (*_PRESOLVE, Cause.NAMED_ENCODER),
    ),
    "distance_bounds": Switch(
        "Bound the distances along a chain of inequalities: k different ones span 1 + … + k.",
        _PRESOLVE,
    ),
    "propagation": Switch("Narrow the domains, as fewer values need fewer clauses.", _PRESOLVE),
    "matching": Switch(
        "In propagation, filter allDifferents by matching, which clauses cannot do.", _PRESOLVE
    ),
    "indexed_cases": Switch(
        "State a condition on the item at an index for each index, past helper variables.",
        _PRESOLVE,
    ),
    "substitution": Switch(
        "Replace a variable that is only defined and passed on, and compute it afterwards.",
        (*_PRESOLVE, Cause.ALL_SOLUTIONS),
    ),
    "unfolding": Switch(
        "Test each branch of an `if`, an element or a product with a flag, in place of its result.",
        _PRESOLVE,
    ),
    "parity": Switch(
        "Solve exclusive ors and sums of a fixed parity by Gaussian elimination.",
        (*_PRESOLVE, Cause.NAMED_ENCODER),
    ),
    "distinct_sums": Switch(
        "Bound sums of all-different terms, and add what a permutation's total implies.",
        (*_PRESOLVE, Cause.NAMED_ENCODER),
    ),
    "energy": Switch(
        "Bound makespans and capacities by the tasks that share a resource or exclude each other.",
        (*_PRESOLVE, Cause.NAMED_ENCODER),
    ),
    "modular_counting": Switch(
        "Refute permutations by their remainders, which solvers are slow to do.", _PRESOLVE
    ),
    "relaxation": Switch(
        "Solve a linear relaxation, whose duals bound the cost or refute the model.", _PRESOLVE
    ),
    "reduced_costs": Switch(
        "Before the formula, remove the values that the relaxation shows to cost too much.",
        _PRESOLVE,
    ),
    "packing": Switch(
        "In a hard search, look for a counting argument across the allDifferents.", _PRESOLVE
    ),
    "symmetry": Switch(
        "Order interchangeable variables and values. It speeds proofs, but drops solutions.",
        (
            *_PRESOLVE,
            Cause.NAMED_ENCODER,
            Cause.NAMED_LIST_ENCODER,
            Cause.ALL_SOLUTIONS,
            Cause.QUERY,
        ),
    ),
    "costs": Switch(
        "Put each cost on the choice that causes it, past helper variables.", _PRESOLVE
    ),
    "exclusive_terms": Switch(
        "Add up the terms of a sum that exclude each other as one integer.", (Cause.VERBATIM_SUMS,)
    ),
    "common_sums": Switch(
        "Add up once what several sums have in common.",
        (*_PRESOLVE, Cause.NAMED_ENCODER, Cause.NAMED_SUMS),
    ),
    "representation": Switch(
        "Choose a literal per value or bits for each integer by its uses, not by its domain alone.",
        (*_PRESOLVE, Cause.NAMED_ENCODER),
    ),
    "shared_literals": Switch("Where y = ±x + c, give y the literals of x.", _PRESOLVE),
    "wide_pairwise": Switch("State at-most-ones of up to 40 literals pair by pair."),
    "dual": Switch("Say that each value of a permutation is taken, which propagates more."),
    "sums": Switch(
        "How linear constraints, counts and objectives are encoded.",
        choices=("auto",),
        names="sums",
    ),
    "integers": Switch(
        "The literals that every integer is given first. Others are channelled on demand.",
        choices=("auto", "direct", "order", "log"),
    ),
    "amo": Switch(
        "How at-most-ones are encoded that are no part of an allDifferent or a domain.",
        choices=("auto",),
        names="encoding",
    ),
    "tables": Switch(
        "How tables are encoded. auto takes support clauses for two columns, else the smaller.",
        choices=("auto",),
        names="tables",
    ),
    "circuits": Switch(
        "How circuits are encoded. auto eliminates vertices, unless that is too large.",
        choices=("auto",),
        names="circuits",
    ),
    "warm_start": Switch(
        "Take a FlatZinc file's `warm_start` as the hint, unless another is given.",
        (*_GUESS, Cause.ALL_SOLUTIONS),
    ),
    "greedy": Switch("Guess a first solution by matching one allDifferent after another.", _GUESS),
    "greedy_lists": Switch(
        "Guess an unused tuple for each list.", (Cause.NAMED_LIST_ENCODER, Cause.NAMED_SOLVER)
    ),
    "local_search": Switch(
        "Look for solutions by swapping and changing values.", (*_GUESS, Cause.NAMED_STRATEGY)
    ),
    "streamlining": Switch(
        "Look for a first solution that a rotation, reflection or shift of its arrays keeps.",
        (*_GUESS, Cause.NAMED_STRATEGY),
    ),
    "diving": Switch(
        "Build solutions greedily with propagation, before there is a formula and beside it.",
        (*_GUESS, Cause.NAMED_STRATEGY, Cause.NO_PRESOLVE),
    ),
    "recompilation": Switch(
        "If a solution comes before the formula, presolve again under its cost.", _PRESOLVE
    ),
    "destructive_bounds": Switch(
        "For the worst of many choices, bisect for the highest cost that presolve refutes.",
        (*_GUESS, Cause.NAMED_STRATEGY, Cause.NO_PRESOLVE),
    ),
    "small_models": Switch(
        "Solve the model on a coarse grid of its domains, and in windows around its best solution.",
        (*_GUESS, Cause.NAMED_STRATEGY, Cause.NO_PRESOLVE),
    ),
    "polishing": Switch(
        "Keep a solution's choices, and give its wide variables their best values by an LP.",
        (*_GUESS, Cause.NAMED_STRATEGY, Cause.NO_PRESOLVE),
    ),
    "lazy": Switch(
        "In a search, lower very large constraints only where a solution violates them.",
        (*_GUESS, Cause.NAMED_LIST_ENCODER, Cause.NO_PRESOLVE),
    ),
    "quick_search": Switch(
        "With an objective, also look for a first solution on a solver without inprocessing.",
        (*_GUESS, Cause.NAMED_STRATEGY),
    ),
    "probing": Switch(
        "Where a first solution is hard to find, look for one just above the lower bound.",
        (*_GUESS, Cause.NAMED_STRATEGY),
    ),
    "lns": Switch(
        "Improve solutions by large neighbourhood search.", (*_GUESS, Cause.NAMED_STRATEGY)
    ),
    "decimation": Switch("Guess the values that belief propagation finds likeliest.", _GUESS),
}


def switches() -> dict[str, Switch]:
    """What `options=` can set. Each switch has a `default`, a `reason` and maybe `choices`.

    >>> ads.switches()["symmetry"].default
    True
    """
    return {
        name: switch._replace(choices=("auto", *_names(switch.names))) if switch.names else switch
        for name, switch in SWITCHES.items()
    }


def _names(switch: str) -> list[str]:
    """Of the encoders of allDifferent, a switch takes only the at-most-ones."""
    encoders = [x for x in all_encoders(switch) if x.is_installed]
    return [x.name for x in encoders if switch != "encoding" or isinstance(x, AtMostOneEncoder)]
