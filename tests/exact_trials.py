"""Seeded trials that force one proof for one capacity, and check it against brute force.

The tests run a few hundred of each; `benchmarks/campaign.py` runs as many as it is asked to.
"""

import math
import random
from itertools import chain
from typing import NamedTuple

import numpy as np
import problems
from problems import blank_progress, make_problem

from interknap.exact import lattice, solve_exact, sparse, subset_sum, subsets, table
from interknap.exact.items import Items, tightened
from interknap.exact.lattice.game import close_splits
from interknap.exact.lattice.points import basis_of
from interknap.exact.referee import _FIRST_EFFORT, Referee
from interknap.exact.schedule.one import is_proportional
from interknap.exact.split import Parked, SplitSearch, screen
from interknap.exact.table.cast import cast_items
from interknap.exact.table.design import Limits, design_table
from interknap.exact.table.ranges import find_ranges
from interknap.exact.table.round import Round
from interknap.inputs.integer_form import MAX_TOTAL
from interknap.problem import Problem
from interknap.problem.follower import quick_response
from interknap.problem.progress import Progress, Response
from interknap.runtime.turns import Crew

PROFIT_RULES = (
    lambda rng, weight, top: rng.randint(1, top),
    lambda rng, weight, top: max(1, weight + rng.randint(-1 - top // 10, 1 + top // 10)),
    lambda rng, weight, top: weight + 1 + top // 10,
    lambda rng, weight, top: max(1, weight - 1 - top // 10),
    lambda rng, weight, top: 3 * -(-weight // 3),
    lambda rng, weight, top: 1 + math.isqrt(weight * (4 * top - weight)),
    lambda rng, weight, top: int(rng.paretovariate(0.8)) % 10**6,
    lambda rng, weight, top: weight,
)


def random_problem(rng, most_items=13, profit_rule=None):
    """Many kinds of correlation and sizes of numbers, with ties, copies and weightless items."""
    top = rng.choice([2, 5, 10, 30, 100, 100, 1000, 10**6, 10**15])
    least = rng.choice([0, 1, 1, 1, top // 2]) if profit_rule is None else 1
    profit_rule = profit_rule or rng.choice(PROFIT_RULES)
    cost_rule, factor = rng.randrange(6), rng.choice([1, 1, 1, 6])
    items = []
    for _ in range(rng.randint(most_items // 2, most_items)):
        weight = rng.randint(least, top)
        profit = profit_rule(rng, weight, top)
        nearly_round = rng.randint(1, 4) * 2**50 + rng.randint(0, 1)
        cost = (1, weight, profit, rng.randint(1, 20), rng.randint(1, top), nearly_round)[cost_rule]
        item = (profit * factor, weight, cost)
        items.append(rng.choice(items) if items and rng.random() < 0.15 else item)
    profits, weights, costs = zip(*items, strict=True)
    budget = int(sum(costs) * rng.uniform(0.05, 0.6))
    if cost_rule == 5:  # floats cannot tell which plans are within this budget
        budget = budget // 2**50 * 2**50 + rng.randint(0, 8)
    return make_problem(
        profits, [weights], costs, budget, [int(sum(weights) * rng.uniform(0.1, 0.6))]
    )


def lattice_problem(rng, most_items=13):
    """Profit is weight plus multiples of a constant, or items are sums of two small ones."""
    top = rng.choice([4, 10, 30, 100])
    bonus, cost_rule = rng.choice([-1, 1, 1]) * rng.randint(1, top), rng.randrange(4)
    large = rng.choice([top, 10**6, 10**14])
    spanners = [(rng.randint(1, large), rng.randint(1, large)) for _ in range(2)]
    shape, cost_unit = rng.randrange(4), rng.choice([1, 1, 10**13])
    items = []
    for _ in range(rng.randint(most_items // 2, most_items)):
        if shape < 2:
            weight = rng.randint(0, top)
            profit = max(1, weight + bonus * rng.randint(1, 1 + shape))
        else:
            times = [rng.randint(1, 3), rng.randint(0, 2) * (shape == 3)]
            rng.shuffle(times)
            weight, profit = (np.array(times) @ np.array(spanners)).tolist()
        cost = (1, profit, rng.randint(1, 5), rng.randint(1, 30) * cost_unit + 1)[cost_rule]
        items.append((profit, weight, cost))
    profits, weights, costs = zip(*items, strict=True)
    budget, capacity = sum(costs) * rng.uniform(0, 0.5), sum(weights) * rng.uniform(0.1, 0.6)
    return make_problem(profits, [weights], costs, int(budget), [int(capacity)])


def widest_problem(profits, weights, costs, budget, capacities):
    """As `make_problem`, with rows stretched to totals just below 2^62, and some ties broken."""
    rng = random.Random(str((profits, weights, costs)))

    def stretched(row, limit=0):
        noise = rng.choice([0, 1, 1, 3])
        factor = (MAX_TOTAL - 1 - noise * len(row)) // max(1, sum(row)) if rng.random() < 0.8 else 1
        row = [entry * factor + rng.randint(0, noise) for entry in row]
        return row, min(sum(row), limit * factor + rng.randint(0, 3 * noise))

    wide_weights, capacity = stretched(weights[0], capacities[0])
    wide_profits = wide_weights if profits == weights[0] else stretched(profits)[0]
    return problems.make_problem(
        wide_profits, [wide_weights], *stretched(costs, budget), [capacity]
    )


class Truth(NamedTuple):
    values: np.ndarray
    """The follower's best profit, by the set of items left."""
    optimum: int
    unsplit_optimum: int
    """Over the plans that leave no more than fits."""


def brute_force(problem):
    def totals(row):
        sums = np.zeros(1, np.int64)
        for entry in row:
            sums = np.concatenate((sums, sums + entry))
        return sums

    fits = totals(problem.weights[0]) <= problem.capacities[0]
    values = totals(problem.profits) * fits
    for item in range(problem.size):
        without, with_item = values.reshape(-1, 2, 1 << item).transpose(1, 0, 2)
        np.maximum(with_item, without, out=with_item)
    affordable = totals(problem.costs)[::-1] <= problem.budget
    everything = int(problem.profits.sum())
    return Truth(
        values,
        int(values[affordable].min()),
        int(values[affordable & fits].min(initial=everything)),
    )


class HurriedReferee(Referee):
    """Every knapsack is too hard for its first try, which gets no further than a greedy packing."""

    def _respond(self, plan, effort, clock):
        if effort == _FIRST_EFFORT:
            return quick_response(self._problem, plan)
        return super()._respond(plan, effort, clock)


class Trial(NamedTuple):
    rng: random.Random
    problem: Problem
    truth: Truth
    items: Items
    progress: Progress
    referee: Referee

    @classmethod
    def start(cls, seed, gap=0.0, draw=random_problem):
        """A run that is only told a value to beat, often so close that one plan alone beats it."""
        rng = random.Random(seed)
        problem = draw(rng)
        truth, items = brute_force(problem), tightened(problem)
        margin = rng.choice([0, 1, 1, 1, 3, truth.optimum // 20, truth.optimum])
        value = min(truth.optimum + margin * items.profit_step, truth.unsplit_optimum)
        nothing = np.zeros(problem.size, np.bool_)
        if gap:
            value = truth.unsplit_optimum
        threads = rng.choice([1, 1, 2, 3])
        progress = Progress(nothing, Response(nothing, -1, value), threads=threads, gap=gap)
        kind = HurriedReferee if seed % 7 < 2 else Referee
        referee = kind(problem, progress, items.profit_step, truth.unsplit_optimum)
        return cls(rng, problem, truth, items, progress, referee)

    def every_split(self):
        """A search of all splits, unscreened, at arbitrary budget prices: any price is valid."""
        items, rng = self.items, self.rng
        first = int(items.weights.cumsum().searchsorted(items.capacity, side="right"))
        typical = float(items.profits.sum() / max(1, items.costs.sum()))
        strides = [self.truth.optimum // 50, math.inf]
        parked = [
            Parked(0, rng.randint(0, 3), item, typical * rng.random() ** 2, rng.choice(strides))
            for item in range(first, len(items.profits))
        ]
        return SplitSearch(items, self.referee, parked, 10**5)

    def run(self, steps):
        for _ in chain(steps, self.referee.retrials()):
            assert self.progress.lower_bound <= self.truth.optimum

    def check(self):
        check_settled(self.problem, self.truth, self.progress)


def finish(steps):
    """Run a generator to its end, and return what it returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def check_settled(problem, truth, progress):
    plan, response = progress.best
    assert progress.lower_bound == truth.optimum == response.ceiling
    if response.profit >= 0:  # else it is the value that the trial began with
        assert problem.costs[plan].sum() <= problem.budget
        assert truth.values[sum(1 << int(item) for item in np.flatnonzero(~plan))] == truth.optimum


def screening(seed):
    trial = Trial.start(seed)

    def steps():
        parked = yield from screen(trial.items, trial.referee)
        search = SplitSearch(trial.items, trial.referee, parked, 10**5)
        yield from search.steps(Crew(1, trial.progress.clock))

    trial.run(steps())
    trial.check()


def split_search(seed):
    trial = Trial.start(seed)
    with Crew(trial.progress.threads, trial.progress.clock) as crew:
        trial.run(trial.every_split().steps(crew))
    trial.check()


def table_game(seed):
    """One round, with any core, grid, spacing and window. Returns its lineup, if it had one."""
    trial = Trial.start(seed)
    rng, _, _, items, progress, referee = trial
    lineups = []

    def steps(crew):
        cutoff = referee.cutoff
        splits = yield from trial.every_split().describe(cutoff, len(items.profits))
        if splits and rng.random() < 0.7:
            splits = _near_the_optimum(trial, splits)
        if splits:
            cast = cast_items(items, splits, rng.choice([0, 1, 2, 4, 20]), rng.random() < 0.5)
            cells, wanted = rng.choice([300, 1e4, 1e6, 1e6]), 10 ** rng.uniform(1, 6)
            limits = Limits(cells, wanted, 10**7, crew.size)
            leeway = rng.randint(0, 3) * int(items.weights.max())
            ranges = yield from find_ranges(items, cast, splits, leeway)
            if ranges is not None:
                lineup, kept = design_table(items, cast, ranges, cutoff, limits)
                lineups.append(lineup)
                game = Round(items, referee, cast, ranges, lineup, crew, rng.choice([300, 10**6]))
                yield from game.fill(kept, cutoff)
                yield from game.search(rng.choice([leeway, items.capacity]), math.inf)
                assert game.finished
        referee.prove(referee.cutoff + 1)

    with Crew(progress.threads, progress.clock) as crew:
        trial.run(steps(crew))
    trial.check()
    return lineups[0] if lineups else None


def _near_the_optimum(trial, splits):
    """The splits that have an optimal plan. Dropping the rest makes the ranges tight."""
    problem, truth = trial.problem, trial.truth
    left = np.flatnonzero(truth.values == truth.optimum)[:, None] >> np.arange(problem.size) & 1
    left = left[(1 - left) @ problem.costs <= problem.budget]
    wanted = ((left * problem.weights[0]).cumsum(axis=1) <= problem.capacities[0]).sum(axis=1)
    return [split for split in splits if split.item in wanted]


def taking_turns(seed):
    """The table's rounds, in little memory, while the split search moves the cutoff under them."""
    trial = Trial.start(seed, gap=(0.0, 0.05, 0.2)[seed % 3])
    rng, _, truth, items, progress, referee = trial
    search, crew = trial.every_split(), Crew(1, progress.clock)
    terms = table.Terms(rng.choice([10**5, 10**7]), 8, 3, 2e7)
    rounds = table.steps(items, referee, search, crew, terms)
    proofs = [rounds, search.steps(crew), referee.retrials()]
    while not progress.settled:
        next(rng.choices(proofs, [1, seed % 2 + 0.02, 0.1])[0], None)
        assert progress.lower_bound <= truth.optimum <= progress.value


def subset_sums(seed):
    problem = random_problem(random.Random(seed), profit_rule=PROFIT_RULES[-1])
    truth, progress = brute_force(problem), blank_progress(problem)
    if is_proportional(problem):
        for _ in subset_sum.steps(problem, progress):
            assert progress.lower_bound <= truth.optimum <= progress.value
        assert progress.lower_bound <= truth.optimum <= progress.value


def _optima_by_split(problem, truth):
    """By split item, the least value of a plan that has it."""
    left = np.arange(len(truth.values))[:, None] >> np.arange(problem.size) & 1
    splits = ((left * problem.weights[0]).cumsum(axis=1) <= problem.capacities[0]).sum(axis=1)
    allowed = ((1 - left) @ problem.costs <= problem.budget) & (splits < problem.size)
    return {
        int(split): int(truth.values[allowed & (splits == split)].min())
        for split in np.unique(splits[allowed])
    }


def _tightest_splits(trial):
    """What a perfect split search would leave open. It makes the proofs' assumptions tight."""
    optima = _optima_by_split(trial.problem, trial.truth)
    return lambda cutoff: {split for split, value in optima.items() if value <= cutoff}


def sparse_table(seed):
    trial = Trial.start(seed, draw=(random_problem, lattice_problem)[seed % 2])
    open_splits = _tightest_splits(trial) if seed % 4 < 2 else trial.every_split().open_items
    if trial.problem.size:
        trial.run(sparse.steps(trial.items, trial.referee, open_splits, 10**8))
        trial.check()


def lattice_game(seed):
    """No range of splits closes at the value of its best plan. Returns how many close below it."""
    rng = random.Random(seed)
    problem = (lattice_problem if seed % 4 else random_problem)(rng)
    items, clock = tightened(problem), blank_progress(problem).clock
    basis, closed = basis_of(items.weights, items.profits), 0
    if basis is None:
        return 0
    optima = _optima_by_split(problem, brute_force(problem))
    for first in optima:
        last = rng.choice([first, *(split for split in optima if first <= split <= first + 2)])
        splits = range(first, last + 1)
        value = min(optima[split] for split in splits if split in optima)
        for aim in value, value + rng.randint(1, 1 + value // 10):
            assert not finish(close_splits(items, basis, splits, aim, 10**5, clock))
        closed += finish(close_splits(items, basis, splits, value - 1, 10**5, clock))
    return closed


def lattice_in_turns(seed):
    """The lattice game on every thread, while the split search moves the cutoff under it."""
    trial = Trial.start(seed, gap=(0.0, 0.05)[seed % 2], draw=lattice_problem)
    rng, _, truth, items, progress, referee = trial
    search = trial.every_split()
    with Crew(progress.threads, progress.clock) as crew:
        game = lattice.steps(items, referee, search.open_items, crew, 10**7)
        proofs = [game, search.steps(crew), referee.retrials()]
        while not progress.settled:
            next(rng.choices(proofs, [1, 0.05, 0.1])[0], None)
            assert progress.lower_bound <= truth.optimum <= progress.value


def all_sets(seed):
    problem = random_problem(random.Random(seed))
    truth, progress = brute_force(problem), blank_progress(problem)
    for _ in subsets.steps(problem, progress):
        assert progress.lower_bound <= truth.optimum <= progress.value
    check_settled(problem, truth, progress)


def least_price(seed):
    """Returns whether the bound is the optimum."""
    problem = random_problem(random.Random(seed))
    truth, progress = brute_force(problem), blank_progress(problem)
    if problem.size:
        list(subset_sum.at_least_price(problem, progress))
    assert progress.lower_bound <= truth.optimum
    return 0 < progress.lower_bound == truth.optimum


def whole_method(seed):
    rng = random.Random(seed)
    problem = random_problem(rng, most_items=16)
    progress = blank_progress(problem, threads=rng.randint(1, 2))
    solve_exact(problem, progress)
    check_settled(problem, brute_force(problem), progress)


TRIALS = (
    screening,
    split_search,
    table_game,
    taking_turns,
    sparse_table,
    lattice_game,
    lattice_in_turns,
    all_sets,
    subset_sums,
    least_price,
    whole_method,
)
