"""The stated limits on input. Past one, the refusal is quick and says which."""

from interknap.errors import InputError

MAX_ITEMS = 20_000_000
"""Copies included."""
MAX_CAPACITIES = 1_000
"""And as many budgets."""
MAX_WEIGHTS = 100_000_000
"""Items times capacities, and items times budgets."""
MAX_DIGITS = 100
"""Significant digits of a number with a fractional part."""
MAX_EXPONENT = 300
"""A number other than zero is at least 1e-300 and less than 1e300."""
MAX_NESTING = 32
"""Depth of brackets in JSON."""
MAX_BYTES = 2**30
"""Size of a file, after unpacking."""
MAX_PACKING_RATIO = 200
"""How many times its size a packed file may grow, once it is past `ALWAYS_UNPACKED` bytes."""
ALWAYS_UNPACKED = 2**27


def check_size(items: int, capacities: int = 1, place: str = "", of: str = "capacities") -> None:
    prefix = f"{place}: " if place else ""
    if items > MAX_ITEMS:
        raise InputError(
            f"{prefix}{items:,} items are over the limit of {MAX_ITEMS:,}, copies included"
        )
    if capacities > MAX_CAPACITIES:
        raise InputError(f"{prefix}{capacities:,} {of} are over the limit of {MAX_CAPACITIES:,}")
    if items * capacities > MAX_WEIGHTS:
        raise InputError(
            f"{prefix}{items:,} items with {capacities:,} {of} are over the limit of "
            f"{MAX_WEIGHTS:,} {'costs' if of == 'budgets' else 'weights'}"
        )
