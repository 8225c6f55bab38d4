"""Numbers that were 32-bit floats before a program printed them with too few or too many digits."""

import numpy as np

from interknap.inputs.checks import Row

_PRINTED = ("{:.16g}", "{:.15g}", "{:.10f}")
"""As XlsxWriter and openpyxl, as R and spreadsheets, and as pandas's JSON."""
_SAMPLE = 50


def without_float32_error(row: Row) -> Row:
    """The row with 0.4 for 0.4000000059604645, which would not fit a capacity of 0.4."""
    if row.dtype != np.float64 or not len(row):
        return row
    with np.errstate(over="ignore"):
        singles = row.astype(np.float32)
    if not np.allclose(singles, row, 1e-14, 6e-11) or (singles == row).all():
        return row
    inexact = np.flatnonzero(singles != row)
    sample = inexact[:: len(inexact) // _SAMPLE + 1]
    pairs = list(zip(singles[sample].tolist(), row[sample].tolist(), strict=True))
    if not any(all(float(form.format(a)) == b for a, b in pairs) for form in _PRINTED):
        return row
    if all(float(f"{number:.6g}") == number for _, number in pairs):
        return row  # short decimals, as typed
    distinct, places = np.unique(singles, return_inverse=True)
    short = np.array([float(f"{number:.6g}") for number in distinct.tolist()])
    if (short.astype(np.float32) == distinct).all():
        return short[places]
    return singles.astype(np.float64) if np.allclose(singles, row, 1e-14, 0) else row
