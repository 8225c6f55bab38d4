"""About the inverse of a small matrix. No bound relies on its accuracy."""

from interknap.runtime.arrays import Floats2D
from interknap.runtime.kernels import inner


@inner
def invert(matrix: Floats2D, inverse: Floats2D, size: int) -> None:
    """Gauss-Jordan elimination on the first `size` rows, which it uses up. Singular gives 0."""
    is_regular = True
    for row in range(size):
        for column in range(size):
            inverse[row, column] = 1.0 if row == column else 0.0
    for step in range(size):
        best = step
        for row in range(step + 1, size):
            best = row if abs(matrix[row, step]) > abs(matrix[best, step]) else best
        is_regular = is_regular and abs(matrix[best, step]) > 1e-25
        if not is_regular:
            break
        factor = 1 / matrix[best, step]
        for column in range(size):
            matrix[best, column], matrix[step, column] = matrix[step, column], matrix[best, column]
            inverse[best, column], inverse[step, column] = (
                inverse[step, column],
                inverse[best, column],
            )
            matrix[step, column] *= factor
            inverse[step, column] *= factor
        for row in range(size):
            factor = matrix[row, step] if row != step else 0.0
            for column in range(size):
                matrix[row, column] -= factor * matrix[step, column]
                inverse[row, column] -= factor * inverse[step, column]
    for row in range(size):
        for column in range(size):
            is_regular = is_regular and abs(inverse[row, column]) < 1e50
    for row in range(0 if is_regular else size):
        for column in range(size):
            inverse[row, column] = 0.0
