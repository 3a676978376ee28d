"""Other starts for a problem, and other versions of it. Each is decided by its seed."""

from dataclasses import replace

import numpy as np
from scipy.fft import dct, idct

from qndash.problems.problem import Problem
from qndash.solver.arrays import Array


def scaled(problem: Problem, factor: float) -> Problem:
    """From factor·x0. A zero start becomes all `factor`, as in Moré, Garbow and Hillstrom."""
    if factor == 1:
        return problem
    return replace(problem, x0=factor * (problem.x0 if problem.x0.any() else np.ones(problem.n)))


def perturbed(problem: Problem, size: float, seed: int) -> Problem:
    """Each coordinate moves by up to `size` times itself, or by up to `size` where it is zero."""
    shift = np.random.default_rng([seed, 0]).uniform(-size, size, problem.n)
    return replace(problem, x0=problem.x0 + shift * np.where(problem.x0, np.abs(problem.x0), 1.0))


def rotated(problem: Problem, seed: int) -> Problem:
    """x ↦ f(Qx). Q is two rounds of a random reflection and a cosine transform: dense, yet O(n log n)."""
    mirrors = np.random.default_rng([seed, 1]).standard_normal((2, problem.n))
    mirrors /= np.linalg.norm(mirrors, axis=1, keepdims=True)

    def forward(x: Array) -> Array:
        for mirror in mirrors:
            x = dct(x - 2 * (mirror @ x) * mirror, norm="ortho")
        return x

    def back(x: Array) -> Array:
        for mirror in mirrors[::-1]:
            x = idct(x, norm="ortho")
            x = x - 2 * (mirror @ x) * mirror
        return x

    return replace(
        problem,
        fun=lambda x: problem.fun(forward(x)),
        grad=lambda x: back(problem.grad(forward(x))),
        x0=back(problem.x0),
        x_min=None if problem.x_min is None else back(problem.x_min),
    )


def noisy(problem: Problem, size: float, seed: int) -> Problem:
    """f and each partial derivative times 1 + size·ξ, with a new standard normal ξ on every call."""
    generator = np.random.default_rng([seed, 2])
    return replace(
        problem,
        fun=lambda x: problem.fun(x) * (1 + size * generator.standard_normal()),
        grad=lambda x: problem.grad(x) * (1 + size * generator.standard_normal(problem.n)),
    )
