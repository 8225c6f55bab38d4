"""The proofs for several capacities or budgets. docs/several-proofs.md has the arguments."""
