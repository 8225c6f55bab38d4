"""Each subset-sum search by itself, against an oracle that tries every plan."""

import csv
import random

import naive
import numpy as np
import pytest
from problems import as_lists, blank_progress, make_problem

import interknap
from interknap.exact import subset_sum
from interknap.exact.schedule.one import is_proportional
from interknap.exact.subset_sum import orders, proof, search, tree
from interknap.exact.subset_sum.game import Game
from interknap.problem.presolve import presolve


def reachable_sums(problem, limit):
    """The sets of sums up to `limit` that some plan leaves, each as the bits of an integer."""
    cheapest = {1: 0}
    for weight, cost in zip(problem.weights[0].tolist(), problem.costs.tolist(), strict=True):
        options = [
            ((sums | sums << weight) % (2 << limit), paid) for sums, paid in cheapest.items()
        ]
        options += [(sums, paid + cost) for sums, paid in cheapest.items()]
        cheapest = {}
        for sums, paid in options:
            if paid <= cheapest.get(sums, problem.budget):
                cheapest[sums] = paid
    return list(cheapest)


def optimum(problem):
    return min(reachable_sums(problem, int(problem.capacities[0]))).bit_length() - 1


def draw(seed, sizes=(2, 15), tops=(3, 6, 12, 30, 90)):
    """Often with a trap: few odd weights or non-multiples, close weights, or little to spare."""
    rng = random.Random(seed)
    size, top, step = rng.randint(*sizes), rng.choice(tops), rng.choice([1, 1, 2, 2, 3])
    low = rng.choice([1, 1, top // 2])
    weights = [rng.randint(low, top) * (step if rng.random() < 0.8 else 1) for _ in range(size)]
    costs = rng.choice([weights, [1] * size, *([rng.randint(1, 20) for _ in weights],) * 2])
    share = rng.uniform(0, 0.6)
    spare = rng.choice([rng.uniform(0.1, 1), rng.uniform(0.6, 1), 1 - share])
    capacity = max(*weights, int(sum(weights) * (1 - share) * spare))
    return make_problem(weights, [weights], costs, int(share * sum(costs)), [capacity])


def settle(problem, **limits):
    progress = blank_progress(problem, **limits)
    for _ in subset_sum.steps(problem, progress):
        pass
    plan, response = progress.best
    assert problem.costs @ plan <= problem.budget
    assert not (plan & response.packed).any()
    assert problem.weights[0] @ response.packed <= problem.capacities[0]
    assert problem.profits @ response.packed == response.profit
    return progress


@pytest.fixture(params=["bits", "intervals", "short slices", "threads"])
def threads(request, monkeypatch):
    """Forces each way of running the kernel."""
    if request.param == "intervals":
        monkeypatch.setattr(search, "_DENSE_HORIZON", 0)
        monkeypatch.setattr(proof, "_HEAVIEST_FOR_PARITY", 0)
    if request.param in ("short slices", "threads"):
        monkeypatch.setattr(search, "_FIRST_SLICE", 300)
        monkeypatch.setattr(search, "_LONGEST_SLICE", 600 if request.param == "threads" else 300)
        monkeypatch.setattr(search, "_FIRST_ROOM", 16)
    return 3 if request.param == "threads" else 1


def test_oracle_agrees_with_the_naive_one():
    for seed in range(60):
        problem = draw(seed, sizes=(1, 9))
        assert optimum(problem) == naive.optimum(*as_lists(problem))


@pytest.mark.parametrize("method", ["plain", "circular"])
def test_search_finds_and_proves_the_optimum_without_the_attacks(method, threads, monkeypatch):
    monkeypatch.setattr(proof, "_MARGIN", 0)
    beaten = 0
    for seed in range(400 if threads == 1 else 120):
        problem = draw(seed)
        progress = blank_progress(problem, threads=threads)
        game = Game(problem, progress)
        game.offer(progress.plan)
        forced = proof.Proof(game, game.capacity)
        list(getattr(forced, method)())
        list(forced.plain())  # for the plans under the circular search's floor
        best = optimum(problem)
        assert progress.lower_bound == progress.value == best, seed
        beaten += best < min(game.capacity, game.least_left) * game.unit
    assert beaten >= 10


def test_no_search_proves_a_level_that_a_plan_beats(threads):
    """Offers are not taken, so the level stays just above the optimum, at any width."""
    for seed in range(300 if threads == 1 else 50):
        problem = draw(seed, sizes=(8, 22), tops=(3, 6, 12))
        game = Game(problem, blank_progress(problem, threads=threads))
        best = optimum(problem) // game.unit
        order = np.random.default_rng(seed).permutation(problem.size)
        if seed % 2:
            order = orders.hard_to_remove_first(game)
        for circular in (False, True):
            for level in {min(best + 1, game.capacity), game.capacity, best}:
                run = search.Search(game, order, circular=circular, horizon=game.capacity)
                claim = game.capacity - level + 1, game.least_left, game.total_weight + 1
                while (outcome := run.advance(*claim)) == tree.PAUSED:
                    pass
                assert outcome == (tree.CLOSED if level <= best else tree.LEAF), seed


@pytest.mark.parametrize("parity", [False, True])
def test_a_stage_closes_only_if_every_plan_leaves_its_run(parity):
    closed = 0
    for seed in range(300):
        problem = draw(seed, sizes=(8, 14), tops=(6, 12, 30))
        game = Game(problem, blank_progress(problem))
        if game.unit > 1:
            continue
        width, goal = random.Random(seed).choice([(1, 2), (1, 4), (3, 8), (5, 20)])
        order = orders.stepping_weights(game.weights, game.costs, max(1, width // 2))
        run = search.Search(game, order, circular=True, horizon=game.total_weight)
        if run.stretch(width, goal, parity) != tree.CLOSED:
            continue
        closed += 1
        wanted = sum(1 << room for room in range(0, goal, 1 + parity))
        for sums in reachable_sums(problem, game.total_weight):
            served = 0
            for shift in range(0, width, 1 + parity):
                served |= sums << shift
            starts = range(run.most("run_start") + parity + 1)
            assert any(served >> start & wanted == wanted for start in starts), seed
    assert closed >= 50


def test_stages_and_reduced_costs_never_cover_a_plan_that_beats_the_level():
    """The weights are few, so that the oracle can take enough items for the stages."""
    lowered = {"stages": 0, "reduced_costs": 0}
    for seed in range(150):
        problem = draw(seed, sizes=(30, 60), tops=(2, 3, 5))
        if Game(problem, blank_progress(problem)).unit > 1:
            continue
        left = reachable_sums(problem, int(problem.weights.sum()))
        least = min(left).bit_length() - 1
        for capacity in (least // 2, least - 25, least - 12, least - 3):
            if capacity < problem.weights.max():
                continue
            tight = problem._replace(capacities=np.array([capacity]))
            game = Game(tight, blank_progress(tight))
            forced = proof.Proof(game, capacity)
            for method in lowered:
                before = forced.ceiling
                list(getattr(forced, method)())
                lowered[method] += forced.ceiling < before
                covered = (sums for sums in left if sums.bit_length() > forced.ceiling)
                assert all(sums >> capacity & 1 for sums in covered), seed
    assert min(lowered.values()) >= 1, lowered


def test_stages_keep_their_margin(monkeypatch):
    """A few light items among copies of a heavy one leave holes, in the middle and at the ends."""
    monkeypatch.setattr(proof, "_STAGE_GROWTH", 2)
    lowered = 0
    for seed in range(300):
        rng = random.Random(seed)
        monkeypatch.setattr(proof, "_HEAVIEST_FOR_PARITY", rng.choice([0, 100]))
        monkeypatch.setattr(proof, "_BUNDLES", rng.choice([10, 100]))
        weights = [rng.randint(1 + seed % 2, 5) for _ in range(rng.choice([2, 3, 4, 5, 40]))]
        weights += [rng.randint(6, 16)] * rng.randint(10, 30)
        problem = make_problem(weights, [weights], [1] * len(weights), seed % 2, [max(weights)])
        left = reachable_sums(problem, sum(weights))
        least = min(left).bit_length() - 1
        for capacity in (least - 1, least - 61, least // 2):
            tight = problem._replace(capacities=np.array([max(capacity, *weights)]))
            game = Game(tight, blank_progress(tight))
            forced = proof.Proof(game, game.capacity)
            list(forced.stages())
            covered = [sums for sums in left if sums.bit_length() > forced.ceiling * game.unit]
            assert all(sums >> game.capacity * game.unit & 1 for sums in covered), seed
            lowered += bool(covered)
    assert lowered >= 20


@pytest.mark.parametrize("divisor", [3, 10, 37])
def test_a_divisor_of_nearly_all_weights_is_divided_out(divisor):
    rng = np.random.default_rng(divisor)
    weights = divisor * rng.integers(1, 50, 400) + (np.arange(400) < 12)
    capacity = int(weights.sum()) // (4 * divisor) * divisor + 1
    progress = settle(make_problem(weights, [weights], [1] * 400, 60, [capacity]))
    assert progress.lower_bound == progress.value == capacity - 1


def test_reduced_costs_bind_every_plan_under_the_ceiling():
    for seed in range(100):
        problem = draw(seed, sizes=(2, 9))
        game = Game(problem, blank_progress(problem))
        for plan in map(list, naive.plans(problem.costs.tolist(), problem.budget)):
            left = game.total_weight - int(game.weights[plan].sum())
            costs, budget = game.reduced_terms(left + 1)
            assert game.least_left <= left
            assert costs[plan].sum() <= budget


def test_whole_method_with_every_search_taking_turns(monkeypatch):
    monkeypatch.setattr(proof, "_FEW_ITEMS", 0)
    monkeypatch.setattr(proof, "_ITEMS_FOR_STAGES", 0)
    monkeypatch.setattr(search, "_FIRST_SLICE", 100)
    for seed in range(600):
        problem = draw(seed, sizes=(20, 50), tops=(2, 4, 6)) if seed % 3 == 0 else draw(seed)
        progress = settle(problem)
        assert progress.lower_bound == progress.value == optimum(problem), seed


@pytest.mark.parametrize("top", [10**4, 10**9, 10**17])
def test_huge_weights_and_scaled_profits(top):
    for seed in range(60):
        rng = random.Random(seed)
        sizes = [rng.randint(1, top // 3) for _ in range(rng.randint(1, 10))]
        costs = [rng.randint(1, top) for _ in sizes]
        problem = make_problem(
            [2 * size for size in sizes],
            [[3 * size for size in sizes]],
            costs,
            sum(costs) // 4,
            [max(3 * max(sizes), rng.randint(1, 2 * sum(sizes)))],
        )
        assert is_proportional(problem)
        progress = settle(problem)
        assert progress.lower_bound == progress.value == naive.optimum(*as_lists(problem))


def test_a_gap_ends_the_proof_with_a_valid_bound():
    for seed in range(200):
        problem = draw(seed)
        progress = settle(problem, gap=0.1)
        assert 0.9 * progress.value <= progress.lower_bound <= optimum(problem) <= progress.value


def test_without_memory_the_bounds_stay_valid(monkeypatch):
    monkeypatch.setattr(search, "_FIRST_ROOM", 8)
    unsettled = 0
    for seed in range(200):
        problem = draw(seed)
        progress = settle(problem, memory_limit=400)
        assert progress.lower_bound <= optimum(problem) <= progress.value
        unsettled += not progress.settled
    assert unsettled


@pytest.mark.parametrize("own_costs", [False, True])
def test_a_thousand_items_are_proved_with_the_same_plan_each_time(own_costs):
    rng = np.random.default_rng(1)
    weights = rng.integers(1, 1001, 1000)
    costs = rng.integers(1, 1001, 1000) if own_costs else weights
    problem = make_problem(weights, [weights], costs, costs.sum() // 4, [weights.sum() // 4])
    first, second = settle(problem), settle(problem)
    assert first.lower_bound == first.value == problem.capacities[0]
    assert (first.plan == second.plan).all()


def test_weaker_bounds_come_first_where_the_proof_is_out_of_reach():
    weights = np.random.default_rng(2).integers(1, 10**9, 300)
    problem = make_problem(weights, [weights], weights, weights.sum() // 5, [weights.sum() // 50])
    progress = blank_progress(problem)
    for _, _ in zip(range(200), subset_sum.steps(problem, progress), strict=False):
        if progress.lower_bound > 0.99 * progress.value:
            break
    assert 0.99 * progress.value < progress.lower_bound <= progress.value


@pytest.mark.parametrize(
    ("profits", "weights", "expected"),
    [
        ([2, 4, 6], [[3, 6, 9]], True),
        ([2, 4, 7], [[3, 6, 9]], False),
        ([2, 4], [[0, 0]], False),
        ([], [[]], False),
        ([5, 6], [[5, 6], [6, 5]], False),
    ],
)
def test_applies_only_to_proportional_profits_with_one_capacity(profits, weights, expected):
    problem = make_problem(profits, weights, [1] * len(profits), 1, [10] * len(weights))
    assert is_proportional(problem) == expected


def test_literature_instances(public_data):
    with open(public_data / "bkp" / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["kind"] in ("6", "7")]
    assert rows
    for row in rows:
        progress = settle(
            presolve(interknap.read(public_data / "bkp" / row["file"]).integers).problem
        )
        assert progress.lower_bound == progress.value == int(row["best"]), row["file"]
