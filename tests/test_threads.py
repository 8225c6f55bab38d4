from concurrent.futures import ThreadPoolExecutor

from interknap import generate, solve
from interknap.generate import KINDS
from interknap.inputs.options import METHODS


def test_concurrent_calls_give_the_results_of_calls_in_turn():
    instances = [generate(kind, 20, seed=1, coefficient_range=100) for kind in KINDS]
    instances += [generate("uncorrelated", 12, seed=seed, capacities=2) for seed in range(3)]
    # Neighbouring calls share an instance.
    calls = [(instance, method) for instance in instances for method in METHODS * 2]

    def run(call):
        return solve(call[0], method=call[1], threads=1)

    with ThreadPoolExecutor(6) as threads:
        together = list(threads.map(run, calls))
    assert together == list(map(run, calls))
