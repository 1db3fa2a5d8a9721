"""Symmetric matrices that keep each row from its first entry to the diagonal.

That suits a band with a few full rows at its end, and Cholesky's factor has the same shape.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel
from farhelm_agent.planning.sqp.program import Indices


class Envelope(NamedTuple):
    """Entry (i, j), for firsts[i] ≤ j ≤ i, is kept at bases[i] + j."""

    firsts: Indices
    bases: Indices

    @staticmethod
    def of(size: int, groups: Indices, members: Indices) -> "Envelope":
        """With room for every pair of variables that share a group."""
        lowest, firsts = np.full(groups.max(initial=0) + 1, size), np.arange(size)
        np.minimum.at(lowest, groups, members)
        np.minimum.at(firsts, members, lowest[groups])
        diagonal = np.arange(size)
        return Envelope(firsts, np.cumsum(diagonal - firsts + 1) - 1 - diagonal)


@borrowing_kernel
def _dot(left: Array, first: int, right: Array, other: int, count: int) -> float:
    total = 0.0
    for k in range(count):
        # Unsigned, which spares each access the test for counting from the end.
        total += left[np.uint64(first + k)] * right[np.uint64(other + k)]
    return total


@borrowing_kernel
def factorise(envelope: Envelope, matrix: Array) -> bool:
    """Cholesky in place, with the diagonal inverted. False if it is not positive definite."""
    firsts, bases = envelope
    for i in range(len(firsts)):
        for j in range(firsts[i], i + 1):
            first = max(firsts[i], firsts[j])
            value = matrix[bases[i] + j]
            value -= _dot(matrix, bases[i] + first, matrix, bases[j] + first, j - first)
            if j < i:
                matrix[bases[i] + j] = value * matrix[bases[j] + j]
            elif value > 0:
                matrix[bases[i] + i] = 1 / math.sqrt(value)
            else:
                return False
    return True


@borrowing_kernel
def solve(envelope: Envelope, factor: Array, vector: Array) -> None:
    """In place."""
    firsts, bases = envelope
    for i in range(len(firsts)):
        known = _dot(factor, bases[i] + firsts[i], vector, firsts[i], i - firsts[i])
        vector[i] = (vector[i] - known) * factor[bases[i] + i]
    for i in range(len(firsts) - 1, -1, -1):
        base = bases[i]
        vector[i] = value = vector[i] * factor[base + i]
        for j in range(firsts[i], i):
            vector[np.uint64(j)] -= value * factor[np.uint64(base + j)]


@borrowing_kernel
def quadratic_form(envelope: Envelope, matrix: Array, vector: Array) -> float:
    firsts, bases = envelope
    total = 0.0
    for i in range(len(firsts)):
        before = _dot(matrix, bases[i] + firsts[i], vector, firsts[i], i - firsts[i])
        total += vector[i] * (2 * before + matrix[bases[i] + i] * vector[i])
    return total
