"""The Lagrangian bounds behind the lattice game's allowances."""

import numpy as np

from interknap.exact.items import Items
from interknap.knapsack.one import solve_knapsack
from interknap.runtime.arrays import Floats
from interknap.runtime.clock import Clock

_WHOLE_GAINS, _LEADER_EFFORT = 2.0**40, 2**13


class Pricing:
    """What holds for each plan whose split item is in a range.

    The price is the last split's, less a share of it.

    The *worth* of the plan's greedy packing is its profit plus the price of its room. That is at
    least the price of the capacity plus the *gains* of the kept items before the range.
    """

    def __init__(self, items: Items, splits: range, aim: int, discount: float = 0.0) -> None:
        profits, weights, self._costs, self._budget = items[:4]
        self.price = float(profits[splits[-1]] / weights[splits[-1]] * (1 - discount))
        self.losses: Floats = np.abs(profits - self.price * weights)
        """By item, what the follower loses against the price by moving it."""
        self._gains = np.maximum(profits - self.price * weights, 0)
        self._gains[splits.start :] = 0
        self._removable = self._costs <= self._budget
        if len(splits) == 1:
            self._removable[splits.start] = False
        self._capacity_worth = self.price * items.capacity
        self._magnitude = self._capacity_worth + int(profits[: splits.stop].sum()) + aim

    def _error(self, budget_price: float) -> float:
        """More than the rounding error of a worth, an allowance and any plan's reduced costs."""
        magnitude = self._magnitude + budget_price * self._budget
        return (len(self._costs) + 64) * 2.0**-50 * magnitude

    def least_worth(self, clock: Clock) -> float:
        """From a ceiling on the gains that one plan interdicts: the leader's knapsack."""
        gains, costs = self._gains[self._removable], self._costs[self._removable]
        scale = _WHOLE_GAINS / max(1.0, gains.sum())
        whole_gains = np.ceil(gains * scale).astype(np.int64)
        removal = solve_knapsack(whole_gains, costs, self._budget, clock, effort=_LEADER_EFFORT)
        kept = self._gains.sum() - removal.ceiling / scale
        return float(self._capacity_worth + kept - self._error(0))

    def budget_price_for(self, worth: float) -> float:
        """The budget price that leaves a plan of this worth the least to spend. Any is valid.

        It is the gain per cost at which the worst bargains make up the worth.
        """
        bargains = np.flatnonzero(self._removable & (self._gains > 0))
        if len(bargains) == 0:
            return 1.0
        ratios = self._gains[bargains] / self._costs[bargains]
        rising = ratios.argsort(kind="stable")
        wanted = worth - self._capacity_worth - self._gains[~self._removable].sum()
        place = int(self._gains[bargains[rising]].cumsum().searchsorted(wanted))
        return float(ratios[rising[min(place, len(rising) - 1)]])

    def terms(self, budget_price: float, worths: Floats) -> tuple[Floats, Floats]:
        """The items' reduced costs, and the most of them that a plan of each worth can pay."""
        priced_costs = np.where(self._removable, budget_price * self._costs, np.inf)
        budget_worth = budget_price * self._budget
        floor = self._capacity_worth - budget_worth + np.minimum(self._gains, priced_costs).sum()
        allowances = np.clip(worths - floor, 0, budget_worth) + self._error(budget_price)
        return np.maximum(priced_costs - self._gains, 0), allowances
