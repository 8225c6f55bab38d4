"""The 0-1 knapsack with several capacities."""
