import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

import qndash
from qndash.problems import PROBLEMS, variations
from qndash.solver.objective import central_differences
from tests.builders import complex_step


@pytest.mark.parametrize("name", PROBLEMS.ids())
@pytest.mark.parametrize("n", [1, 12])
def test_gradient_agrees_with_numerical_ones(name, n):
    problem = variations.perturbed(qndash.get_problem(name, n), 0.2, seed=1)
    gradient = problem.grad(problem.x0)
    size = np.abs(gradient).max()
    assert_allclose(gradient, complex_step(problem.fun)(problem.x0), rtol=1e-10, atol=1e-13 * size)
    assert_allclose(gradient, central_differences(problem.fun, problem.x0), atol=1e-4 * size)


@pytest.mark.parametrize("name", [family.id for family in PROBLEMS if family.minimiser])
def test_known_minimiser_gives_the_minimum(name):
    problem = qndash.get_problem(name, 12)
    assert problem.fun(problem.x_min) == pytest.approx(problem.f_min, abs=1e-13)
    assert np.abs(problem.grad(problem.x_min)).max() < 1e-8


def test_printed_himmelblau_reaches_zero():
    assert scipy.optimize.minimize(qndash.get_problem("himmelblau-printed").fun, [-3, 2]).fun < 1e-12


def test_chained_rosenbrock_is_scipys():
    problem = qndash.get_problem("chained-rosenbrock", 7)
    assert problem.fun(problem.x0) == pytest.approx(scipy.optimize.rosen(problem.x0))


def test_size_is_the_largest_multiple_of_the_block_that_fits():
    assert [qndash.get_problem("wood", n).n for n in (1, 5, 100)] == [4, 4, 100]
    assert qndash.get_problem("helical", 2000).n == 1998
    with pytest.raises(ValueError, match="limited to 1,000,000"):
        qndash.get_problem("wood", 10**12)


def test_quadratic_has_the_chosen_condition_number():
    problem = qndash.get_problem("quadratic", 6, condition=1e4)
    assert np.linalg.cond([problem.grad(unit) for unit in np.eye(6)]) == pytest.approx(1e4)


def test_lists_and_integers_are_taken_as_floats():
    assert_allclose(qndash.get_problem("wood").grad([0, 0, 0, 1]), [-2, -20.2, -2, 160.2])


def test_starts_are_scaled_and_perturbed_by_seed():
    wood = qndash.get_problem("wood", 8)
    assert_allclose(variations.scaled(wood, 10).x0, 10 * wood.x0)
    assert_allclose(variations.scaled(qndash.get_problem("watson"), 10).x0, 10)
    first, again, other = (variations.perturbed(wood, 0.1, seed).x0 for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert 0 < np.abs(first / wood.x0 - 1).max() <= 0.1


def test_rotation_keeps_values_and_lengths():
    wood = qndash.get_problem("wood", 8)
    turned = variations.rotated(wood, seed=3)
    assert not np.allclose(turned.x0, wood.x0)
    assert turned.fun(turned.x0) == pytest.approx(wood.fun(wood.x0))
    assert np.linalg.norm(turned.x0) == pytest.approx(np.linalg.norm(wood.x0))
    assert turned.fun(turned.x_min) < 1e-20
    assert_allclose(turned.grad(turned.x0), central_differences(turned.fun, turned.x0), rtol=1e-5)
