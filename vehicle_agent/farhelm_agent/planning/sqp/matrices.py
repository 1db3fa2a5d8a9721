"""Sparse matrices whose pattern is worked out once, and whose values are rewritten in place."""

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from farhelm_agent.compiled import Array
from farhelm_agent.planning.sqp.program import Indices, Sparsity


class FixedMatrix:
    """Sums entries into a compressed-column matrix, leaving out those with a negative index."""

    def __init__(self, rows: Indices, columns: Indices, shape: tuple[int, int]) -> None:
        rows, columns = np.ravel(rows).astype(np.int64), np.ravel(columns).astype(np.int64)
        self._kept = np.flatnonzero((rows >= 0) & (columns >= 0))
        places, self._slots = np.unique(
            columns[self._kept] * shape[0] + rows[self._kept], return_inverse=True
        )
        self.columns, self.rows = np.divmod(places, max(shape[0], 1))
        starts = np.searchsorted(self.columns, np.arange(shape[1] + 1))
        self.matrix = sparse.csc_matrix((np.zeros(len(places)), self.rows, starts), shape=shape)

    def fill(self, entries: Array) -> None:
        self.matrix.data[:] = np.bincount(
            self._slots, np.ravel(entries)[self._kept], len(self.rows)
        )

    def times(self, vector: Array) -> Array:
        return np.asarray(self.matrix @ vector)


class ConvexHessian(FixedMatrix):
    """The sum of a program's Hessian blocks, made positive definite."""

    def __init__(self, sparsity: Sparsity) -> None:
        blocks, size = sparsity.blocks, sparsity.variables
        rows, columns = np.broadcast_arrays(blocks[:, :, None], blocks[:, None, :])
        self._real = (rows >= 0) & (columns >= 0)
        diagonal = np.arange(size)
        super().__init__(np.append(rows, diagonal), np.append(columns, diagonal), (size, size))
        self._lower = np.flatnonzero(self.rows >= self.columns)
        self._in_band = ((self.rows - self.columns)[self._lower], self.columns[self._lower])
        self._band_shape = (int(self._in_band[0].max()) + 1, size)

    def assemble(self, blocks: Array, damping: float) -> None:
        """Exact where that is convex, which keeps Newton's rate; else each block's convex part."""
        diagonal = np.full(self.matrix.shape[0], damping)
        self.fill(np.append(blocks, diagonal))
        band = np.zeros(self._band_shape, order="F")
        band[self._in_band] = self.matrix.data[self._lower]
        if lapack.dpbtrf(band, lower=1, overwrite_ab=1)[1] == 0:
            return
        curvatures, axes = np.linalg.eigh(blocks * self._real)
        convex = (axes * np.maximum(curvatures, 0.0)[:, None, :]) @ axes.transpose(0, 2, 1)
        self.fill(np.append(convex, diagonal))
