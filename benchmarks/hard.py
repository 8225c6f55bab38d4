"""Solve the hard instances with one capacity, and print how many are proved and the worst gaps.

    python benchmarks/hard.py [--time-limit 10] [--sets families small files]
    python benchmarks/hard.py --time-limit 120 --instances new743.ki new993.ki new998.ki

`families` has the correlated families, `small` has 25 items with numbers chosen to defeat the
bounds, and `files` has the instances in tests/exact/hard. `--instances` solves other files instead.
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import interknap

Case = tuple[str, str, interknap.Instance]
"""The row of the table that it counts in, its name, and the instance."""

FAMILIES = (
    "weakly-correlated",
    "strongly-correlated",
    "inverse-strongly-correlated",
    "multiple-strongly-correlated",
    "profit-ceiling",
    "circle",
    "spanner",
    "subset-sum",
    "cost-equal-to-profit",
)
SIZES_AND_RANGES = ((40, 10**4), (1000, 10**4), (100, 10**3), (100, 10**6))
SHARES = (0.1, 0.3)

# By name, an item's weight and then its profit, given the largest number.
SMALL_KINDS = {
    "subset sum": lambda rng, top: (weight := rng.randint(1, top), weight),
    "close weights": lambda rng, top: (
        weight := rng.randint(2 * top // 3, top),
        weight + rng.randint(-1, 1),
    ),
    "weight plus a constant": lambda rng, top: (weight := rng.randint(1, top), weight + top // 10),
    "nearly proportional": lambda rng, top: (
        (profit := 2 * rng.randint(10, 100)) * (top // 200) + rng.randint(0, 1),
        profit,
    ),
}
SMALL_SIZE = 25


def family_instance(kind: str, size: int, top: int, share: float, seed: int) -> interknap.Instance:
    """Where cost equals profit, the profits are strongly correlated with the weights."""
    by_profit = kind == "cost-equal-to-profit"
    instance = interknap.generate(
        "strongly-correlated" if by_profit else kind,
        size,
        seed=seed,
        coefficient_range=top,
        budget_share=share,
        capacity_share=share,
    )
    if not by_profit:
        return instance
    return interknap.Instance(
        profits=instance.profits,
        weights=instance.weights,
        costs=instance.profits,
        budget=int(share * sum(instance.profits)),
        capacity=instance.capacity,
    )


def families(seeds: range) -> Iterator[Case]:
    for kind, (size, top), share, seed in product(FAMILIES, SIZES_AND_RANGES, SHARES, seeds):
        name = f"{kind} n={size} R={top} share={share} seed={seed}"
        yield kind, name, family_instance(kind, size, top, share, seed)
    name = "spanner n=200 R=10000 share=0.1 seed=77"
    yield "spanner, 200 items, seed 77", name, family_instance("spanner", 200, 10**4, 0.1, 77)


def small(seeds: range) -> Iterator[Case]:
    shares = (0.08, 0.5), (0.2, 0.5), (0.35, 0.35), (0.5, 0.25)
    for kind, top, (of_costs, of_weights), even_costs, seed in product(
        SMALL_KINDS, (10**9, 10**17), shares, (False, True), seeds
    ):
        name = f"{kind} R={top} shares={of_costs},{of_weights} even_costs={even_costs} seed={seed}"
        rng = random.Random(name)
        weights, profits = zip(
            *(SMALL_KINDS[kind](rng, top) for _ in range(SMALL_SIZE)), strict=True
        )
        costs = [10**6 + rng.randint(0, 1) for _ in weights] if even_costs else weights
        instance = interknap.Instance(
            profits=profits,
            weights=weights,
            costs=costs,
            budget=int(of_costs * sum(costs)),
            capacity=int(of_weights * sum(weights)),
        )
        yield kind, name, instance


def from_paths(paths: list[Path]) -> Iterator[Case]:
    return ((path.stem, path.name, interknap.read(path)) for path in paths)


def files(_: range) -> Iterator[Case]:
    return from_paths(sorted((Path(__file__).parent.parent / "tests/exact/hard").glob("*.json")))


SETS = {"families": families, "small": small, "files": files}


def gap(result: interknap.Result) -> float:
    return (result.value - result.lower_bound) / max(result.value, 1)


def print_table(title: str, groups: dict[str, list[interknap.Result]]) -> None:
    print(f"| {title} | instances | proved | longest proof, s | largest gap |")
    print("| --- | ---: | ---: | ---: | ---: |")
    everything = [result for results in groups.values() for result in results]
    for group, results in {**groups, "**all**": everything}.items():
        seconds = [result.seconds for result in results if result.status == "optimal"]
        longest = f"{max(seconds):.3g}" if seconds else ""
        widest = max(map(gap, results))
        print(f"| {group} | {len(results)} | {len(seconds)} | {longest} | {widest:.3%} |")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("--time-limit", type=float, default=10.0, help="seconds per instance")
    add("--threads", type=int, default=2)
    add("--sets", nargs="+", choices=SETS, default=list(SETS))
    add("--seeds", type=int, default=1, help="instances of each combination")
    add("--first-seed", type=int, default=0)
    add("--instances", nargs="+", type=Path, help="files to solve instead of the sets")
    add("--each", action="store_true", help="print a line for each instance")
    arguments = parser.parse_args()

    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    sets = {title: SETS[title](seeds) for title in arguments.sets}
    if arguments.instances:
        sets = {"instance": from_paths(arguments.instances)}

    interknap.compile_kernels()
    for title, cases in sets.items():
        groups = defaultdict(list)
        for group, name, instance in cases:
            result = interknap.solve(
                instance, time_limit=arguments.time_limit, threads=arguments.threads
            )
            groups[group].append(result)
            if arguments.each:
                figures = f"value {result.value}, gap {gap(result):.3%}, {result.seconds:.3f} s"
                print(f"{name}: {figures}", flush=True)
        print_table(title, groups)


if __name__ == "__main__":
    main()
