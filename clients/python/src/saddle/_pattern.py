"""Learns the sparsity of derivatives, which SciPy's interface never states."""

import numpy as np

from saddle._errors import UndefinedError
from saddle._model import PatternGrewError
from saddle._wire import Indices, Matrix, Vector, triplets, vector

# Up to this many entries, assuming a dense matrix costs nothing.
_SMALL = 2_500
# A pattern that has grown this often will not settle, so it becomes dense if that is affordable.
_PATIENCE = 4
_AFFORDABLE = 4_000_000


class Pattern:
    """The positions where one matrix has been seen to have entries. Of a symmetric one, the lower triangle."""

    def __init__(self, name: str, shape: tuple[int, int], sample: Matrix, *, symmetric: bool = False) -> None:
        self._name, self._shape, self._symmetric = name, shape, symmetric
        self._growths, self._full = 0, False
        self._keys = np.unique(self._entries(sample)[0])  # row·columns + column
        if shape[0] * shape[1] <= _SMALL:
            self._fill()
        elif symmetric:  # penalties such as max(x, 0)³ curve only here and there
            self._keys = np.union1d(self._keys, np.arange(shape[0]) * (shape[1] + 1))
        self._latest_keys = self._latest_places = np.empty(0, dtype=np.int64)

    def positions(self) -> tuple[Indices, Indices]:
        return np.divmod(self._keys, self._shape[1])

    def values(self, matrix: Matrix) -> Vector:
        """Returns a value for each position. If matrix does not fit, widens the pattern and raises."""
        if self._full and isinstance(matrix, np.ndarray) and matrix.shape == self._shape:
            return vector(matrix, self._name)[self._keys]
        keys, values = self._entries(matrix)
        if not np.array_equal(keys, self._latest_keys):
            places = np.searchsorted(self._keys, keys)
            known = np.append(self._keys, -1)[places] == keys
            if not known.all():
                if not np.isfinite(values).all():  # a NaN spreads, and says nothing of the pattern
                    raise UndefinedError(f"{self._name} is not finite")
                self._grow(keys)
                raise PatternGrewError
            self._latest_keys, self._latest_places = keys, places
        return np.bincount(self._latest_places, values, self._keys.size).astype(np.float64, copy=False)

    def _entries(self, matrix: Matrix) -> tuple[Indices, Vector]:
        rows, columns, values = triplets(matrix, self._name, self._shape)
        keys = rows * self._shape[1] + columns
        if self._symmetric:
            lower = rows >= columns
            return keys[lower], values[lower]
        return keys, values

    def _grow(self, keys: Indices) -> None:
        self._growths += 1
        self._keys = np.union1d(self._keys, keys)
        self._latest_keys = self._latest_places = np.empty(0, dtype=np.int64)
        if self._growths >= _PATIENCE and self._shape[0] * self._shape[1] <= _AFFORDABLE:
            self._fill()

    def _fill(self) -> None:
        self._keys, self._full = self._entries(np.ones(self._shape))[0], True


def generic_point(start: Vector, lower: Vector, upper: Vector) -> Vector:
    """Returns a point near start and inside the bounds, where no derivative should vanish by accident."""
    x = np.clip(start, lower, upper)
    step = np.where(x == 0, 1.0, np.abs(x)) * np.random.default_rng(0).uniform(0.5e-4, 1e-4, x.size)
    above, below = upper - x, x - lower
    return x + np.where(above >= below, np.minimum(step, above / 2), -np.minimum(step, below / 2))
