"""What an update is: H₊ = τH + VCVᵀ, with a few vectors V and a small symmetric C.

A rule maps a `Step` to that. Most have V = [s u] with u = Hy, and need only the step's numbers to give a
`Correction`. The others read its vectors, and give a `LowRank`.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.linalg.blas import dasum

from qndash.solver.arrays import EPS, Array, inverse_core
from qndash.solver.parameters import Parameter, resolve
from qndash.solver.storage import Storage


class _Numbers(NamedTuple):
    a: float  # yᵀHy
    b: float  # sᵀy
    c: float  # sᵀBs, with B = H⁻¹
    t: float  # s = −t·Hg; negative along a reversed direction
    n: int
    log_det: float  # log|det H|


class Step(_Numbers):
    """It unpacks as its six numbers. Its vectors are in the storage's coordinates, which keep inner products."""

    f0: float
    f1: float
    k: int  # the step leads from iterate k to k + 1
    s: Array
    y: Array
    u: Array
    g: Array
    s_prev: Array  # zero on the first step, and after a restart
    y_prev: Array
    storage: Storage

    def H(self, vector: Array) -> Array:
        return self.storage.times(vector)

    def B(self, vector: Array) -> Array:
        """Its first use makes the storage keep B beside H."""
        return self.storage.solve(vector)

    # A run sets most of these, having them at hand.
    @cached_property
    def g1(self) -> Array:
        return self.g + self.y

    @cached_property
    def Hg(self) -> Array:
        return self.H(self.g)

    @cached_property
    def Hg1(self) -> Array:
        return self.Hg + self.u

    @cached_property
    def Bs(self) -> Array:
        return -self.t * self.g

    @property
    def gs(self) -> float:
        """gᵀs, with g the old gradient."""
        return -self.c / self.t


class Correction(NamedTuple):
    ss: float
    su: float
    uu: float
    tau: float = 1.0
    scalars: Mapping[str, float] = {}  # the method's own quantities, for the trace


class LowRank(NamedTuple):
    """τH + VCVᵀ; or, with `form` "B", the inverse of τB + VCVᵀ."""

    vectors: Any  # the columns of V, a row each
    core: Any  # C
    tau: float = 1.0
    scalars: Mapping[str, float] = {}
    images: Any = (
        None  # B times each vector, or in the form "B", H times each, where the rule has them at hand
    )
    form: str = "H"


class Skip(Exception):
    """The update cannot be made on this step. The message is the cause."""


def mix(*weighted: tuple[float, Correction], **scalars: float) -> Correction:
    """A weighted sum of updates, which is the same sum of their τ and C."""
    ss = su = uu = tau = 0.0
    for weight, part in weighted:
        ss, su, uu = ss + weight * part.ss, su + weight * part.su, uu + weight * part.uu
        tau += weight * (part.tau - 1)  # the weights sum to 1, but their rounding must not rescale H
    return Correction(ss, su, uu, 1 + tau, scalars)


# A formula of the step and of the method's parameters and own scalars, by name.
Formula = Callable[[Step, Mapping[str, Any]], float]


@dataclass(frozen=True)
class Claims:
    """What the method's source asserts, true or not."""

    secant: Formula = lambda step, named: 1.0  # σ in H₊y = σs
    damping: Formula = lambda step, named: 1.0  # θ, where θy + (1 − θ)Bs stands for y in that equation
    secant_latex: str = "H_+ y = s"
    definite: bool = False
    determinant: Formula | None = None  # det H₊ / det H
    determinant_latex: str = ""
    convex_weights: tuple[str, ...] = ()  # own scalars said to lie in [0, 1]
    terminates: bool = False  # within n exact searches on a convex quadratic
    stated: bool = True  # False where no source's claims are on record, so that nothing counts as claimed


@dataclass(frozen=True)
class Method:
    id: str
    name: str
    rule: Callable[..., Correction | LowRank]  # rule(step, **parameters)
    latex: str = ""
    summary: str = ""
    citation: str = ""
    parameters: tuple[Parameter, ...] = ()
    baseline: str | None = None
    curvature: Literal["positive", "nonzero", "any"] = "positive"  # what the rule needs of sᵀy
    claims: Claims = field(default_factory=Claims)
    departures: tuple[str, ...] = ()  # where the implementation differs from the printed text, and why
    version: str = ""  # of a definition from outside qndash: its runs are cached only if it states one
    rule_spec: Any = field(
        default=None, repr=False
    )  # what a typed rule was made from, so that a study can list it

    def resolve(self, given: Mapping[str, Any] | None) -> dict[str, Any]:
        return resolve(self.id, self.parameters, given)

    def correction(self, step: Step, params: Mapping[str, Any]) -> Correction | LowRank:
        """The rule behind its safeguards, in the form "H". Raises `Skip` where it cannot be applied."""
        a, b, c = step.a, step.b, step.c
        if b <= 0 and self.curvature == "positive":
            raise Skip("sᵀy ≤ 0")
        if abs(b) <= EPS * math.sqrt(abs(a)) * math.sqrt(abs(c)) and self.curvature != "any":
            raise Skip("vanishing denominator")
        try:
            correction = self.rule(step, **params)
        except ZeroDivisionError:
            raise Skip("vanishing denominator") from None
        except OverflowError:
            raise Skip("non-finite update") from None
        if correction.tau <= 0:
            raise Skip("τ ≤ 0")
        if not isinstance(correction, Correction):
            return _completed(correction, step)
        if not math.isfinite(correction.ss + correction.su + correction.uu + correction.tau):
            raise Skip("non-finite update")
        return correction


def _completed(given: LowRank, step: Step) -> LowRank:
    """As arrays, with a symmetric core and the images, and by Woodbury's identity in the form "H"."""
    vectors, core = np.array(given.vectors, float, ndmin=2), np.array(given.core, float, ndmin=2)
    if (
        vectors.shape != (len(core), step.s.size)
        or core.shape != core.T.shape
        or given.form not in ("H", "B")
    ):
        raise ValueError('A LowRank needs r vectors like step.s, an r × r core, and the form "H" or "B".')
    images, core, tau = given.images, (core + core.T) / 2, given.tau
    if images is None:
        images = [(step.B if given.form == "H" else step.H)(vector) for vector in vectors]
    images = np.asarray(images)
    if given.form == "B":
        try:
            vectors, images, core, tau = images, vectors, inverse_core(tau, core, vectors @ images.T), 1 / tau
        except np.linalg.LinAlgError:
            raise Skip("vanishing denominator") from None
    if not math.isfinite(tau + dasum(core.ravel()) + dasum(vectors.ravel())):
        raise Skip("non-finite update")
    return LowRank(vectors, core, tau, given.scalars, images)
