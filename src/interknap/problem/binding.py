"""Which capacities or budgets matter."""

from collections.abc import Sequence

from interknap.runtime.arrays import Ints


def binding_rows(rows: Ints, totals: Ints, limits: Sequence[int]) -> list[int]:
    """The rows whose total exceeds their limit and that no other row implies; at least one.

    Each item is within every limit by itself.
    """
    kept = [row for row, total in enumerate(totals.tolist()) if total > limits[row]]
    if len(kept) <= 1:
        return kept or [0]
    if max(limits) ** 2 >= 2**63:
        rows = rows.astype(object)

    def implies(tight: int, loose: int) -> bool:
        # Each item takes at least as large a share of the tight limit. A few items mostly tell.
        return all(
            (rows[tight, part] * limits[loose] >= rows[loose, part] * limits[tight]).all()
            for part in (slice(32), slice(32, None))
        )

    for row in kept[::-1]:
        if any(other != row and implies(other, row) for other in kept):
            kept.remove(row)
    return kept
