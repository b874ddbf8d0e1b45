"""The thresholds, each with its reason. They are private, and may change in any release.

*Work* stands in for time, so that runs repeat. It is counted from a solver's propagations and the
like, and one unit is roughly a microsecond.
"""

# Integers and expressions
SMALL_DOMAIN = (
    4096  # so many values are listed freely, and get a literal each unless bits are planned
)
ALWAYS_DIRECT = 48  # bits would save such a domain next to nothing
OUTPUT_VALUES = 48  # a variable with fewer values is cheap even if it is only computed
BITS_BY_VALUE = 64  # on more values, order literals set the bits directly, in far fewer clauses
LARGEST_DIRECT = 1 << 17  # past this, even one integer's own clauses take a solver long to load
DIRECT_WORTH = 8  # a literal per value is worth this many times the clauses of bits
DIRECT_CLAUSES = 600_000  # what the whole model may spend on them beyond that
DIRECT_WORTH_AT_MOST = 10  # at a higher price they are not taken, whatever is left
INTERVAL_PAIRS = 1024  # past this, a sum's holes cost more to track than they save
UPDATED_HOLES = 32  # of a sum or a distance with more, propagation moves only the bounds
TERMS_WITH_HOLES = 3  # longer sums are tracked by their bounds alone
PRODUCT_BITS = 2048  # a multiplier of this width is already millions of clauses
TABULATED_NODES = 200  # keeps the search for an expression's variables from turning quadratic

# Translation
TIMES_PER_TASK = 12  # a sum at every time propagates better, but costs more on a long horizon
ORDERED_VALUES = 1024  # times with about so many values, or fewer, get order literals
PAIRED_TASKS = 6  # so few that exclude each other take fewer clauses by pairs than by times
SHORT_TASK = 4  # more, of up to this mean length, go by times
OVERLAPS_PER_BOX = 8  # of a violated noOverlap; a first assignment may stack all boxes
VALUES_PER_PAIR = 6  # comparing two terms costs as much as testing this many values
CLAUSES_PER_CONDITION = 50  # a condition's nodes cost far more time and memory than a clause
FORECAST_CONDITIONS = 50_000  # from here on, the rest of the model is sized before it expands
REMEMBERED_TERMS = 50_000  # shared subexpressions recur soon, and more would only take memory
FEW_SURE_CLASHES = 4  # cores soon prove so many in a soft allDifferent; more get a cost variable
FEW_CONDITIONS = 1_000_000  # these take seconds, so their clauses can be counted exactly

# Presolve. Its work is counted in terms looked at.
PROPAGATION_ROUNDS = 20  # times the first round's work: presolve stays cheaper than encoding
PROPAGATION_WORK = 30_000  # on top of that, so that small models reach their fixpoint
CELLS_PER_TERM = 200  # numpy filters this many cells of a table in the time of one term
FILTERING_EFFORT = 20  # no encoding follows `filter`, so it may work this many times as long
PROPAGATED_TASKS = 4000  # propagating takes quadratic time, and more are over the size limit anyway
ENERGY_TASKS = 1500  # bounds by energy take a matrix of all pairs of tasks
ENERGY_GOALS = 16  # a cost of more terms is no makespan
TASK_CLIQUES = 40  # the heaviest, which are likeliest to give a bound
STACKED_CELLS = 100_000  # boxes times the points at which those that lie across are gathered
CHAIN_CELLS = 1 << 24  # precedences times tasks
CHAIN_SWEEPS = 4  # each follows one more precedence without a gap
BITSET_VALUES = 8192  # up to here, matching on big integers ends before scipy would have loaded
MODULI = range(2, 9)  # larger moduli cost more and rarely refute anything
PARITY_ROWS = 4000  # elimination takes seconds if so many are dense
FREE_PARITIES = 32  # up to so many free unknowns, each other is worth stating as their sum
LIST_CLIQUE = 5  # fewer lists that differ take no more clauses pair by pair
CHAINED_INEQUALITIES = 500  # each variable may search all of them
DISTINCT_TERMS = 40  # bounding each term of a longer sum costs more than it removes
INDEXED_CASES = 100_000  # each is a clause, but takes as long to build as fifty
SUBSTITUTED_DEPTH = 4  # of a condition; other terms save more, and may be three times as deep
PRECEDENCE_CELLS = 4000  # variables times values; later variables add cost and cut little
VALUE_CLASSES = 1000  # with more sets of interchangeable values, ordering all outlasts the search
DEFINING_CELLS = 1 << 20  # a larger table is not searched for a column that the others define

# The linear relaxation
RELAXED_TERMS = 3  # a cost of fewer terms is often a maximum, so its LP waits for a hard search
RELAXED_SIZE = 400_000  # the LP of a larger problem waits too, as building it takes seconds
FORMULA_FIRST_SIZE = 2000  # a smaller problem is lowered in less time than its LP takes to load
BOTTLENECK_TERMS = 20  # a maximum of fewer choices is soon settled by the solver
RELAXED_VALUES = 1024  # a variable with more values gets one column, not one for each
RELAXED_TABLE_CELLS = 60_000  # all tables together; they make programs large and slow
RELAXATION_ENTRIES = 1_000_000  # building a larger program takes seconds
INLINED_VALUES = 32  # a variable with more enters rows by one column, to keep them short
BRIEF_SIMPLEX_WORK = 150_000  # what any relaxation may cost
SIMPLEX_WORK = 1_000_000  # and one that has begun to raise the bound
NEARLY_WHOLE = 0.1  # with fewer fractional variables, a solution is rounded without a formula
TIGHT_PARTS = 3  # a relaxation is used further if it closes one such part of the gap
PRICE_SEGMENTS = 16  # on each side of a value that is polished; a parabola would take thousands
COST_SCALES = (1, 2, 4, 12, 48)  # finer duals prove more, but many distinct weights slow a solver

# allDifferent
PAIRWISE_WIDTHS = (40, 24, 12, 6)  # solvers do best with pairwise clauses on short rows
PAIRWISE_CLAUSES = 2_000_000  # the first of those widths that stays within this is taken
SAMPLED_CONSTRAINTS = 10_000  # enough to estimate the number of pairs
LIST_CLAUSES = 5_000_000  # past this, lists take the smallest encoder, however weak

# Conditions, functions and tables
REPEATED_GUARDS = 3  # more literals in each clause cost more than a literal for the condition
NONLINEAR_DEPTH = 5  # keeps the look into a long chain of conditions short
FUNCTION_CELLS = 1 << 14  # a larger function is cheaper by its definition than as a table
PRODUCT_CASES = 3  # a factor with this many values is cheaper than a multiplier
PAIRS_PER_ROW = 4  # a clause per pair of values must not outgrow the rows that it speeds up
DIAGRAM_CELLS = 1000  # a smaller table is not worth compressing
TRIE_CELLS = 100_000  # of all tables; from here on, their size counts more than their strength
PREFIXES_PER_ROW = 4  # a table with more is sparse, and a literal per row prunes much
DIAGRAM_GAIN = 2  # a literal per row is the better encoding, unless a diagram is this much smaller
ELIMINATION_CLAUSES = 3_000_000  # of all circuits; up to here it beat ranks where measured
RELATION_CELLS = 1 << 22  # a binary table is laid out as a matrix up to this size
RELATION_CELLS_PER_ROW = 400  # unless nearly all of that matrix would be empty

# Sums
TESTS_PER_SUM = 2  # a long sum that is tested more often is computed once
COMMON_SUM_BOUNDS = 4  # inequalities that must share a part, whose own integer takes two
COMMON_SUM_WORK = 20_000  # terms looked at to find such parts, beyond two passes
COMMON_SUM_CREDIT = 20  # and so many more for each term that is replaced
EXCLUSIVE_TERMS = 4  # shorter sums gain nothing from merging their terms
SHARED_CLAUSES = 8_000_000  # what all sums and functions together may spend on a literal per value
LEAST_SHARE = 5_000  # however many there are, small ones keep their strong encoding
LARGEST_SHARE = 500_000  # a larger tree slows a solver more than its strength repays
EXACT_CLAUSES = 600_000  # a larger objective is not worth twice the clauses for exact digits
SMALL_SUM = 1000  # clauses up to which a sum takes the order encoding, whatever else costs
SPARSE_VALUES = 100  # a term whose values lie so far apart, as products do, has weak bounds
STRENGTH_WORTH = 2  # better propagation is worth this many times a modulo totalizer's clauses
FEW_VALUES = 32  # an equality between domains this small is worth their value literals
FEW_PAIRS = 1024  # likewise for a table of pairs
FEW_TOTALS = 8  # each takes a clause, or a literal in a clause, per value
SOLVER_BYTES = 20  # what a solver needs for each literal of the formula, at least

# The first solution
BRIEF_CONFLICTS = 2_000  # easy models end within this, and need no heuristic
BRIEF_WORK = 100_000  # likewise
HARD_WORK = 1_000_000  # a model that has no answer by then is worth a closer look
BRIEF_CLAUSES = 2_000_000  # on more, even a brief search takes longer than a guess
PUZZLE_CLAUSES = 200_000  # a smaller formula gets a turn of the solver before any strategy loads
BELIEF_LITERALS = 40_000  # belief propagation is too slow on more value literals
BELIEF_CELLS = 700_000  # or on more cells of relations
DECIMATION_CONFLICTS = 3_000  # what a solver may spend on one guess
MESSAGE_WEIGHTS = (0.8, 0.5, 1.0, 0.4)  # quasigroups favour the high ones, Sudokus the low ones
BELIEF_NOISE = 0.1  # makes one guess differ from the next
FIRST_BELIEF_ROUNDS = 20  # the messages start far from their fixpoint
LATER_BELIEF_ROUNDS = 4  # one more fixed literal moves them little
LITERALS_PER_DECISION = 1_000  # where more are open, several are fixed at a time
RETRIED_SHARE = 0.88  # the part of a refuted guess that is tried again
SYMMETRY_CLAUSES = 400_000  # that may ask a solution to be symmetric
SYMMETRY_WORK = 30_000  # for the first try of each symmetry; most are refuted sooner

# Hints and time limits
HINT_CONFLICTS = 2_000  # for each call of a repair; a harder one frees more
HINT_CORES = 300  # a hint with more is far from any solution, and is given up faster
HINT_COUNTER_CELLS = 100_000  # changed times freed values, up to which the changes are minimised
QUICK_ANSWER_CONFLICTS = 300  # most questions to a `Solver` end within this, and need no schedule
GROWTH_TO_RECOMPILE = 8  # a `Solver` whose formula has grown this many times starts afresh
LEAST_TO_RECOMPILE = 200_000  # clauses; fewer slow no solver down
EASY_CONFLICTS = 100  # the next solution of a listing is mostly found within this
SLICE_WORK = 100_000  # between two checkpoints, for a solver that cannot be interrupted
UNWATCHED_VISITS = 30_000_000  # conflicts times literals of a call that ends too soon to be stopped
FREED_AT_ONCE = 500_000  # literals; a larger solver takes too long to free for a stop to wait

# Optimisation
TURN_WORK = 30_000  # the shortest turn of a strategy
STALLED_WORK = 600_000  # after so much without a gain, a level shares its time with the later ones
PLAIN_SHARE = 0.35  # of the work, at least, goes to the solver's own search
STALLED_SHARE = 0.5  # likewise once half a run has brought no solution, nor a much better bound
LONG_RUN_WORK = 20_000_000  # from here on, strategies that gain nothing give way to plain search
PLAIN_TURN_WORK = 1_000_000  # a plain turn is longer by up to this, as it restarts CaDiCaL's modes
TURNS_TO_DOUBLE = 8  # turns grow with the work done, as each call costs a solver some momentum
ELIMINATED_LITERALS = 1_500_000  # on more, a round of CaDiCaL's elimination takes seconds
LITERALS_PER_CONFLICT = 100  # so it waits until the search has cost about as much
LEAST_CONFLICTS = 20  # for any call, however dear a conflict is
TURN_OVERHEAD = 300  # so that even a turn without a conflict counts
GAP_PARTS = 100  # a lower bound is a success if it closes one such part of the gap
PROVING_SHARE = 12  # of a strategy that is on course for the proof; a heuristic has up to 4
DIVE_CALLS = 20  # calls to repair a guess from the relaxation
PATIENCE_WORK = 300_000  # a search that ends within this needs no dear set-up
TRIAL_WORK = 150_000  # a heuristic's share starts to fall after this much work without success
NEIGHBOURHOOD_CONFLICTS = 200  # at first; many quick calls find more than a few long ones
SHARED_CALLS = 8  # so many find about the right size of neighbourhood, whatever its kind
TRIAL_CALLS = 40  # neighbourhoods are not judged by fewer
FEW_FREED = 8  # decisions; if so few are too hard, the trial ends
LONG_STEP_WORK = 200_000  # what a step beyond the next better cost may spend
EXCLUSION_WORK = 2 * 10**9  # soft literals times the formula's literals, to find at-most-ones
CORE_WORK = 50_000  # for each call that only shrinks or exhausts a core
MOVES_PER_STEP = 192  # with fewer, numpy's overhead takes most of the time
WALK_STEPS = 1500  # before the first restarts of a local search that has no solution
WEIGHT_SCHEDULES = ((0.1, 0.01), (0.02, 0.003), (0.4, 0.1))  # rise and decay; no one suits all
DECISIONS_PER_STALL = 12  # a local optimum is left after a fruitless step for each so many
KICK_TOLERANCE = 0.05  # of a typical move's cost, by which a worse local optimum may be kept
KICKS_TO_LEAVE = 40  # after so many without a better solution, a long kick leaves the region
WORK_WORTH_DIVING = 300_000  # a model that is solved with less gains nothing from dives
LONG_DIVE = 10_000  # in a problem of this size, one dive takes many turns
GAP_WINDOW = 4096  # a dive keeps a domain's gaps up to here above its least value, as bits
LABEL_VALUES = 48  # a dive takes a variable with more values for a quantity, such as a time
EAGER_TIMES = 100  # among more, pushing all later times after each decision takes most of a dive
SLOPE_DEPTH = 12  # operations further below the cost say little about it
EVALUATED_ENTRIES = 250_000  # on a larger expression graph, local search makes too few steps
REPAIRED_ENTRIES = 60_000  # and on one larger than this, too few to find a first solution
EVALUATED_CELLS = 8_000_000  # of all the grids in which it looks up tables

# What the steps outside a solver cost. The first three are for each unit of a problem's size.
PRESOLVE_WORK = 3  # to copy it and presolve it again
LOWERING_WORK = 10
RELAXING_WORK = 4  # to build its linear program
PROPAGATING_WORK = 5  # for each term that propagation looks at
EXPANDING_WORK = 20  # for each term of an expanded scheduling constraint
SIMPLEX_PRICE = 2  # a unit of its work takes as long as so many of a SAT solver's
WRITTEN_PER_WORK = 10  # literals that lowering writes
LOADED_PER_WORK = 5  # literals that a solver loads

# Compiling lazily, and again
EAGER_CLAUSES = 3_000_000  # three solvers hold so many in about a gigabyte
COPIED_LITERALS = 4_000_000  # a second solver on a larger formula takes too much memory
OVERRUN_LITERALS = 1_500_000  # on more, Glucose can run past a budget by seconds
AFFORDABLE_CLAUSES = 5_000_000  # up to here, the rest is lowered once refining has cost as much
PAIRED_CELLS = 20_000_000  # an allDifferent of more terms times values is lowered clash by clash
COSTLY_CLAUSES = 500_000  # in a smaller formula, the cost's definition does not delay a solution
REFINEMENTS_PER_CALL = 10  # after which a call with a budget gives up its turn
BRIEF_COMPILING_WORK = 500_000  # a formula that takes less is written before anything is tried
USEFUL_PARTS = 20  # a search still gains if it closes one such part of the gap
GAINING_PARTS = 3  # times its budget, for which a search that still gains may go on
RECOMPILED_PERCENT = 40  # of the values; a problem with more is not worth a new relaxation
WINDOW_VALUES = 21  # that a small model leaves to a wide variable
TRUSTED_SPREAD = 320  # on fewer values, a window around each is nearly the whole model
SMALL_MODEL_CLAUSES = 400_000  # one around a solution that needs more is not worth lowering
SMALL_MODEL_WORK = 100_000  # that a small model may take without a gain, however fast it compiles

# Listing, counting and explaining
FEW_ALTERNATIVES = 20  # so many solutions near the optimum are each worth a search of their own
LISTED_BATCH = 200  # solutions that one solver blocks before the space is split
LITERALS_PER_SOLUTION = 50  # a larger formula takes longer to load, so it gets a larger batch
SAMPLED_SOLUTIONS = 256  # enough to find a literal that splits evenly
LAST_LOOK_CONFLICTS = 1_000  # nobody waits long to hear whether the first N solutions are all
LISTED_BEFORE_COUNTING = 300  # listed in less time than the model counter takes to start
CHECK_INTERVAL = 31  # checking each counted solution would take a third of the time
MUS_CONFLICTS = 2000  # enough for most calls on a puzzle, and little to lose on a pigeonhole
MINIMISED_SHORTAGE = 20  # constraints; shrinking a larger one is slow, and hides how much is short
HITTING_SETS = 200  # tried against shortages, before MaxSAT looks for what to drop
MUS_GROWTH = 4  # of that budget, each time that only hard questions are left
