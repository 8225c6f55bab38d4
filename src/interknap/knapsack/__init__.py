"""0-1 knapsack solvers, for one capacity and for several. They know nothing of interdiction."""
