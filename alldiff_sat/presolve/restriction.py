"""The way to a presolved problem, and from one to another with narrower domains or bounds."""

from collections.abc import Mapping

from alldiff_sat.errors import located
from alldiff_sat.ir.constraints import BooleanConstraint
from alldiff_sat.ir.node import VARIABLE, open_terms
from alldiff_sat.ir.problem import Contradiction, Problem
from alldiff_sat.model.declarations import Declarations
from alldiff_sat.model.domain import Domain
from alldiff_sat.options import thresholds
from alldiff_sat.options.choices import Options
from alldiff_sat.presolve.passes import NARROWING, presolve
from alldiff_sat.translate.problem import Prefix, translate


def presolved(model: Declarations, options: Options, prefix: Prefix | None = None) -> Problem:
    """Translate and presolve. The result `is_refuted` if that shows that there is no solution."""
    with located(model.path):
        try:
            problem = translate(model, prefix)
            presolve(problem, options)
        except Contradiction:
            return Problem.refuted([variable.domain for variable in model.variables])
    return problem


def restricted(
    problem: Problem,
    options: Options,
    *,
    at_most: int | None = None,
    domains: Mapping[int, Domain] | None = None,
) -> Problem:
    """A presolved copy, in which the variables with these indexes lie in `domains`.

    Solutions that cost more than `at_most` may be left out. The copy may be refuted.
    """
    if problem.is_refuted:
        return problem.copy()
    nodes, domains = problem.variables, domains or {}
    # Narrowing while copying leaves the passes only what stays open.
    narrower = {nodes[at]: own & nodes[at].domain for at, own in domains.items()}
    problem = problem.copy({x: own for x, own in narrower.items() if own and x.op is VARIABLE})
    graph, nodes = problem.graph, problem.variables
    bounds = [graph.within(nodes[at], own) for at, own in domains.items() if nodes[at].domain - own]
    costs = [] if at_most is None else dict.fromkeys(filter(None, [problem.cost, problem.total]))
    bounds += [graph.within(x, Domain.between(x.domain.low, at_most or 0)) for x in costs]
    problem = problem.assuming(bounds)
    # A bound on a sum narrows its terms. The search states it, on clauses that serve all bounds.
    on_sums = {
        x
        for x, cost in zip(problem.constraints[::-1], list(costs)[::-1], strict=False)
        if len(open_terms(cost)[0]) > 1
    }
    try:
        presolve(problem, options, NARROWING)
    except Contradiction:
        refuted = Problem.refuted([variable.domain for variable in problem.variables])
        refuted.propagated = problem.propagated
        return refuted
    # A pass that runs again adds its implied conditions again.
    kept = [x for x in problem.constraints if x not in on_sums]
    unique = {x.terms[0] if isinstance(x, BooleanConstraint) else x: x for x in kept}
    problem.constraints = list(unique.values())
    problem.prune()
    return problem


def is_much_narrower(problem: Problem, than: Problem) -> bool:
    own, other = (sum([x.domain.size - 1 for x in one.variables]) for one in (problem, than))
    return 100 * own < thresholds.RECOMPILED_PERCENT * other
