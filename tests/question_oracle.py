"""Small instances of every shape, and the answers to questions by listing every plan."""

from fractions import Fraction
from itertools import combinations, product

import naive

from interknap import InputError, Instance


def random_instance(rng, *, budgets=None, most_items=7):
    """With ties, free items, counts, fates, decimals, and several budgets and capacities."""
    size, top = rng.randint(0, most_items), rng.choice([2, 9, 40])
    budgets, capacities = budgets or rng.choice([1, 1, 1, 1]), rng.choice([1, 1, 2])
    unit = rng.choice([1, 1, 1, 0.1, Fraction(1, 3), 1000])

    def scaled(number):
        return round(number * unit, 9) if isinstance(unit, float) else number * unit

    def rows(count, most, parts):
        drawn = [[rng.randint(0, most) for _ in range(size)] for _ in range(count)]
        limits = [rng.randint(sum(row) // parts, sum(row) * 3 // 4 + 1) for row in drawn]
        return [list(map(scaled, row)) for row in drawn], list(map(scaled, limits))

    (weights, capacity), (costs, budget) = rows(capacities, top, 4), rows(budgets, 5, 6)
    fates = rng.choices(["", "protected", "required"], [rng.choice([6, 1000]), 1, 1], k=size)
    try:
        return Instance(
            profits=rows(1, top, 4)[0][0],
            weights=weights,
            costs=costs,
            budget=budget,
            capacity=capacity,
            counts=rng.choices([1, 1, 2, 3, 0], k=size)
            if size < 6 and rng.random() < 0.5
            else None,
            protected=[fate == "protected" for fate in fates],
            required=[fate == "required" for fate in fates],
        )
    except InputError:  # the required items cost too much
        return random_instance(rng, budgets=budgets, most_items=most_items)


def meant(number):
    """The fraction behind a float of few digits, or behind a number of thirds."""
    return Fraction(number).limit_denominator(1000)


class Oracle:
    """A plan is a tuple of copies per item."""

    def __init__(self, instance):
        def table(rows):
            rows = rows.tolist() if rows.ndim == 2 else [rows.tolist()]
            return [list(map(meant, row)) for row in rows]

        def limits(given):
            return list(map(meant, given if isinstance(given, tuple) else [given]))

        self.instance, self.costs = instance, table(instance.costs)
        self.counts = [1] * len(instance) if instance.counts is None else instance.counts.tolist()
        self.budgets = limits(instance.budget)
        (profits,), weights = table(instance.profits), table(instance.weights)
        self._profits, self._weights, self._capacities = profits, weights, limits(instance.capacity)
        best = {}
        for left in product(*(range(count + 1) for count in self.counts)):
            if naive.fits(weights, self._capacities, self.positions(left)):
                best[left] = self.total(profits, left)
            else:
                fewer = ((*left[:at], n - 1, *left[at + 1 :]) for at, n in enumerate(left) if n)
                best[left] = max(best[each] for each in fewer)
        self.values = {
            tuple(count - n for count, n in zip(self.counts, left, strict=True)): value
            for left, value in best.items()
        }
        self.untouched = self.values[(0,) * len(instance)]
        self.fated = [
            plan
            for plan in self.values
            if not any(plan[item] for item in instance.protected)
            and all(plan[item] == self.counts[item] for item in instance.required)
        ]
        self.plans = self.within(self.budgets)

    @staticmethod
    def total(row, copies):
        return sum(number * count for number, count in zip(row, copies, strict=True))

    @staticmethod
    def positions(copies):
        return [item for item, count in enumerate(copies) for _ in range(count)]

    def copies(self, positions):
        return tuple(positions.count(item) for item in range(len(self.counts)))

    def within(self, budgets):
        pairs = list(zip(self.costs, map(meant, budgets), strict=True))
        return [p for p in self.fated if all(self.total(row, p) <= most for row, most in pairs)]

    def optimum(self, plans):
        return min((self.values[plan] for plan in plans), default=None)

    def avoiding(self, items):
        return [plan for plan in self.plans if not any(plan[item] for item in items)]

    def taking(self, item):
        if item in self.instance.protected:
            return []
        return [plan for plan in self.plans if plan[item] == self.counts[item]]

    def least_cost(self, target):
        reaching = (plan for plan in self.fated if self.values[plan] <= target)
        return min((self.total(self.costs[0], plan) for plan in reaching), default=None)

    def role(self, item):
        optimum = self.optimum(self.plans)
        holds = [plan[item] > 0 for plan in self.plans if self.values[plan] == optimum]
        return "essential" if all(holds) else "optional" if any(holds) else "excluded"

    def most_kept(self, count):
        items = [item for item in range(len(self.counts)) if item not in self.instance.required]
        choices = combinations(items, min(count, len(items)))
        return max(self.optimum(self.avoiding(choice)) for choice in choices)

    def check(self, result, plans, *, proved=True):
        """The result is one of these plans, with a true packing and valid bounds."""
        plan, packed = self.copies(result.interdicted), self.copies(result.packed)
        assert plan in plans
        assert all(a + b <= n for a, b, n in zip(plan, packed, self.counts, strict=True))
        assert naive.fits(self._weights, self._capacities, result.packed)
        assert meant(result.packed_profit) == self.total(self._profits, packed)
        assert meant(result.lower_bound) <= self.optimum(plans)
        assert (
            self.values[plan] <= meant(result.value) and self.values[plan] <= result.relaxed_value
        )
        assert result.value_is_exact == (result.value == result.packed_profit)
        assert (result.status == "optimal") == (result.lower_bound == result.value)
        if proved:
            assert result.status == "optimal" and result.value_is_exact
