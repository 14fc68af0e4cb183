"""Exact points that meet linear equations and make some matrices of linear forms semidefinite.

The equations are solved exactly, and Clarabel chooses the free unknowns. Rounding those is harmless where the matrices
are definite. If they never are, their common kernels give more equations, and smaller matrices.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from math import sqrt
from typing import Any

import clarabel
import numpy as np
from flint import ctx, fmpq
from scipy.sparse import csc_matrix

from ...trusted.theories.programmes.linear import ONE, Linear, combination, is_semidefinite, value_at
from .sparse import Elimination, as_float

Matrix = Sequence[Sequence[Linear]]  # its lower triangle. An inequality is a matrix with one entry.
Point = Mapping[str, fmpq]
Floats = Any  # NumPy's

MARGIN = "the margin"  # an unknown that no user can name
SOLVES = 14  # for one interior point
ACCURACY = 1e-12


def entry(matrix: Matrix, i: int, j: int) -> Linear:
    return matrix[max(i, j)][min(i, j)]


def _highest(objective: Linear, matrices: Sequence[Matrix]) -> dict[str, float]:
    """Clarabel's last iterate, however it ends. Its order of entries is that of a lower triangle by rows."""
    matrices = sorted(matrices, key=len)
    forms = [
        (form, 1.0 if i == j else sqrt(2))
        for matrix in matrices
        for i, row in enumerate(matrix)
        for j, form in enumerate(row)
    ]
    names = dict.fromkeys(name for form, _ in forms for name in form if name != ONE)
    place = {name: j for j, name in enumerate(names)}
    if not place:
        return {}
    data, rows, columns = zip(
        *(
            (-scale * as_float(k), i, place[name])
            for i, (form, scale) in enumerate(forms)
            for name, k in form.items()
            if name != ONE
        ),
        strict=True,
    )
    cones = [clarabel.NonnegativeConeT(sum(len(matrix) == 1 for matrix in matrices))]
    cones += [clarabel.PSDTriangleConeT(len(matrix)) for matrix in matrices if len(matrix) > 1]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.max_iter = 80
    settings.chordal_decomposition_enable = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = ACCURACY
    solver = clarabel.DefaultSolver(
        csc_matrix((len(place), len(place))),
        np.array([-as_float(objective.get(name, 0)) for name in place]),
        csc_matrix((data, (rows, columns)), shape=(len(forms), len(place))),
        np.array([scale * as_float(form.get(ONE, 0)) for form, scale in forms]),
        cones,
        settings,
    )
    try:
        found = np.nan_to_num(solver.solve().x, posinf=0, neginf=0)
    except (
        BaseException
    ) as error:  # Rust's panics, as when an eigenvalue is not found, have no class to import
        if type(error).__name__ != "PanicException":
            raise
        found = np.zeros(len(place))
    return dict(zip(place, map(float, found), strict=True))


def _rounded(values: Mapping[str, float], digits: int) -> dict[str, fmpq]:
    return {name: fmpq(round(Fraction(x) * 10**digits), 10**digits) for name, x in values.items()}


class Cone:
    def __init__(
        self, equations: Sequence[Linear], matrices: Sequence[Matrix], tick: Callable[[], None]
    ) -> None:
        self.tick = tick
        self.stages = [Elimination(equations, tick)]
        substituted = self.stages[0].substitution()
        self.matrices: list[Matrix] = [[list(map(substituted, row)) for row in matrix] for matrix in matrices]
        self.centre: dict[str, fmpq] | None = None  # the free unknowns at the interior point
        self.solves = SOLVES

    def _restricted(self, kernels: Sequence[Mapping[int, Mapping[int, fmpq]]]) -> "Cone":
        """Each matrix maps some vectors to 0. A vector is 1 at its key, where the others are 0."""
        equations = [
            combination((k, entry(matrix, i, j)) for j, k in vector.items())
            for matrix, kernel in zip(self.matrices, kernels, strict=True)
            for vector in kernel.values()
            for i in range(len(matrix))
        ]
        smaller = [
            [
                [x for j, x in enumerate(row) if j not in kernel]
                for i, row in enumerate(matrix)
                if i not in kernel
            ]
            for matrix, kernel in zip(self.matrices, kernels, strict=True)
        ]
        cone = Cone(equations, [matrix for matrix in smaller if matrix], self.tick)
        cone.stages = [*self.stages, *cone.stages]
        cone.solves = self.solves
        return cone

    def _holds(self, free: Point, definite: bool = False) -> bool:
        with ctx.workprec(128):
            return all(
                is_semidefinite([[value_at(form, free) for form in row] for row in matrix], definite)
                for matrix in self.matrices
            )

    def _whole(self, free: Point) -> Point:
        for stage in reversed(self.stages):
            free = stage.solution(free)
        return free

    def interior(self) -> Point | None:
        """A point as far inside as the constraints allow. The cone becomes the face on which it lies."""
        if not self.stages[-1].is_consistent or self.solves <= 0:
            return None
        empty = [{i: {i: fmpq(1)} for i, row in enumerate(matrix) if not row[i]} for matrix in self.matrices]
        faces: Iterator[Cone] = iter([self._restricted(empty)] if any(empty) else [])
        if not any(empty):
            self.tick()
            self.solves -= 1
            lowered = [[[*row[:-1], row[-1] | {MARGIN: -1}] for row in matrix] for matrix in self.matrices]
            values = _highest({MARGIN: 1}, [*lowered, [[{ONE: 1, MARGIN: -1}]]])
            margin = values.pop(MARGIN)
            for digits in (0, 1, 2, 3, 4, 6, 8, 10, 13) if margin > 0 else ():
                if 10.0**-digits < margin * 10 and self._holds(
                    free := _rounded(values, digits), definite=True
                ):
                    self.centre = free
                    return self._whole(free)
            faces = self._faces(values, margin)
        for face in faces:
            face.solves = self.solves
            found = face.interior()
            self.solves = face.solves
            if found is not None:
                vars(self).update(vars(face))
                return found
        return None

    def _faces(self, values: Mapping[str, float], margin: float) -> Iterator["Cone"]:
        """Guesses at the kernels: the eigenvalues below a wide gap are taken for 0."""
        spectra = []
        for matrix in self.matrices:
            array = np.zeros((len(matrix), len(matrix)))
            for i, row in enumerate(matrix):
                array[i, : i + 1] = [sum(as_float(k) * values.get(x, 1) for x, k in f.items()) for f in row]
            spectra.append(np.linalg.eigh(array))
        sizes = np.sort(np.concatenate([abs(own) for own, _ in spectra]))
        scale = max(1.0, float(np.median(sizes)))
        if margin < -1e-6 * scale:
            return
        levels = [*np.maximum(sizes, max(abs(margin), ACCURACY * scale)), max(scale, sizes[-1])]
        gaps = [(high / low, sqrt(low * high)) for low, high in pairwise(levels) if low < 1e-3 * scale]
        tried = []
        for ratio, level in sorted(gaps, reverse=True)[:3]:
            for error in (1e-6, 1e-4, 3e-3, 3e-2) if ratio > 10 else ():
                kernels = [_simplest_basis(vectors[:, own < level].T, error) for own, vectors in spectra]
                if any(kernels) and kernels not in tried:
                    tried.append(kernels)
                    yield self._restricted(kernels)

    def near_highest(self, objective: Linear) -> Point:
        """Once there is an interior point: Clarabel's optimum, moved towards that as little as will do."""
        assert self.centre is not None
        for stage in self.stages:
            objective = stage.substitution()(objective)
        self.tick()
        best = _rounded(_highest(objective, self.matrices), 16)
        for power in range(48, 0, -2):
            free = {name: x + (self.centre[name] - x) / 2**power for name, x in best.items()}
            if self._holds(free):
                return self._whole(free)
        return self._whole(self.centre)


def _simplest_basis(vectors: Floats, error: float) -> dict[int, dict[int, fmpq]]:
    """Of the space near that of the rows, in reduced echelon form. It is empty unless the entries look rational."""
    rows = vectors.copy()
    pivots = []
    for i in range(len(rows)):
        k, j = np.unravel_index(np.argmax(abs(rows[i:])), rows[i:].shape)
        rows[[i, i + k]] = rows[[i + k, i]]
        top = rows[i] / rows[i, j]
        rows -= np.outer(rows[:, j], top)
        rows[i] = top
        pivots.append(int(j))
    basis = {}
    for pivot, row in zip(pivots, rows, strict=True):
        basis[pivot] = {j: q for j, x in enumerate(row) if (q := simplest(x - error, x + error))}
    is_simple = all(int(q.q) ** 2 * error < 0.3 for vector in basis.values() for q in vector.values())
    return basis if is_simple else {}


def simplest(lo: Any, hi: Any) -> fmpq:
    """The fraction with the least denominator from lo to hi."""
    lo, hi = (fmpq(*x.as_integer_ratio()) if isinstance(x, float) else fmpq(x) for x in (lo, hi))
    if lo <= 0 <= hi:
        return fmpq(0)
    if hi < 0:
        return -simplest(-hi, -lo)
    if lo.ceil() <= hi:
        return fmpq(lo.ceil())
    return fmpq(lo.floor() + 1 / simplest(1 / (hi - lo.floor()), 1 / (lo - lo.floor())))
