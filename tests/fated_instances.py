"""Small instances with counts, several limits, and protected and required items."""

from hypothesis import strategies as st


@st.composite
def fated_instances(draw, most_budgets=4, most_capacities=3, most_items=5):
    """The arguments of an `Instance`. The required items may cost more than a budget."""
    size = draw(st.integers(0, most_items))

    def row(entries):
        return draw(st.lists(entries, min_size=size, max_size=size))

    def limits(most, top):
        return draw(st.lists(st.integers(0, top), min_size=1, max_size=most))

    budgets, capacities = limits(most_budgets, 14), limits(most_capacities, 16)
    fates = row(st.sampled_from([None, None, None, None, "protected", "required"]))
    return {
        "profits": row(st.integers(-1, 9)),
        "weights": [row(st.integers(0, 7)) for _ in capacities],
        "costs": [row(st.integers(0, 5)) for _ in budgets],
        "budget": budgets,
        "capacity": capacities,
        "counts": row(st.sampled_from([1, 1, 1, 2, 0])) if draw(st.booleans()) else None,
        "protected": [item for item, fate in enumerate(fates) if fate == "protected"],
        "required": [fate == "required" for fate in fates],
    }


def expanded(fields):
    """The arguments of `naive.optimum`, with one entry per copy; and each copy's item."""
    counts = fields["counts"] or [1] * len(fields["profits"])
    owners = [item for item, count in enumerate(counts) for _ in range(count)]
    arguments = (
        [max(fields["profits"][item], 0) for item in owners],
        [[row[item] for item in owners] for row in fields["weights"]],
        [[row[item] for item in owners] for row in fields["costs"]],
        fields["budget"],
        fields["capacity"],
        [copy for copy, item in enumerate(owners) if item in fields["protected"]],
        [copy for copy, item in enumerate(owners) if fields["required"][item]],
    )
    return arguments, owners
