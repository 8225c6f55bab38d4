"""The 0-1 knapsack with one capacity."""

from interknap.knapsack.one.sorted_items import solve_sorted
from interknap.knapsack.one.unsorted_items import solve_knapsack
from interknap.knapsack.packing import Packing

__all__ = ["Packing", "solve_knapsack", "solve_sorted"]
