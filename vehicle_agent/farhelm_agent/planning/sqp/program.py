"""What a nonlinear program tells the solver about itself."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array

Indices = NDArray[np.int64]


@dataclass(frozen=True)
class Sparsity:
    """Where derivatives can differ from zero. A variable's index of -1 is padding, or a constant.

    Entries that fall on the same place are summed.
    """

    variables: int
    constraints: int
    jacobian_rows: Indices
    jacobian_columns: Indices
    blocks: Indices
    """(B, k): the Hessian is the sum of B dense blocks, each on k of the variables."""


@dataclass(frozen=True)
class Bounds:
    """lower ≤ x ≤ upper and floor ≤ c(x) ≤ ceiling. Equal bounds make an equality."""

    lower: Array
    upper: Array
    floor: Array
    ceiling: Array

    def excess(self, constraints: Array) -> Array:
        """By how much each constraint is broken."""
        return np.maximum(np.maximum(self.floor - constraints, constraints - self.ceiling), 0.0)


class Program(Protocol):
    """Minimise f(x) within `Bounds`. Variables and constraints should be scaled to about 1."""

    def values(self, x: Array) -> tuple[float, Array]:
        """f and c."""

    def derivatives(self, x: Array, multipliers: Array) -> tuple[Array, Array, Array]:
        """The gradient of f, the Jacobian entries of c, the Hessian blocks of f + multipliers·c.

        The blocks are (B, k, k), exact or Gauss-Newton. They need not be convex.
        """
