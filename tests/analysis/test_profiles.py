import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from qndash.analysis import profiles
from tests.builders import table_of

# Worked on paper. The best costs are 10, 10, 30 and none; n + 1 is 4.
TABLE = table_of(a=[10, 20, None, None], b=[40, 10, 30, None])


def matrix_of(table):
    return profiles.cost_matrix(table, profiles.costs_to_converge(table, "nfev"), "nfev")


def test_performance_profile():
    ratios = profiles.performance_ratios(matrix_of(TABLE))
    assert_allclose(profiles.profile(ratios["a"]), [[1, 2], [0.25, 0.5]])
    assert_allclose(profiles.profile(ratios["b"]), [[1, 4], [0.5, 0.75]])


def test_data_profile():
    budgets = profiles.data_budgets(matrix_of(TABLE), "nfev")
    assert_allclose(profiles.profile(budgets["b"]), [[2.5, 7.5, 10], [0.25, 0.5, 0.75]])


def test_log_ratio_profile():
    assert_allclose(profiles.log_ratios(matrix_of(TABLE), "a", "b"), [-2, 0, 1, np.inf])


def test_accuracy_is_measured_from_the_lowest_value_of_any_run():
    table = table_of(a=[1], b=[1], c=[1]).assign(f0=100.0)
    histories = [
        {"f": np.array(f, float), "nfev": np.array([1, 3, 7])}
        for f in ([100, 19, 10], [100, 50, 18], [100, 30, 20])
    ]
    # The target is 10 + 0.1·90 = 19.
    assert list(profiles.costs_to_accuracy(table, histories, "nfev", 0.1)) == [3, 7, np.inf]
    assert list(profiles.costs_to_accuracy(table, histories, "nit", 0.01)) == [2, np.inf, np.inf]


def test_a_run_not_yet_made_is_not_a_failure():
    assert len(matrix_of(table_of(a=[1, 2, 3], b=[1, 2]))) == 2


def test_profiles_agree_with_optiprofiler():
    plotting = pytest.importorskip("optiprofiler.plotting")
    rng = np.random.default_rng(0)
    work = np.where(rng.random((40, 3)) < 0.3, np.nan, rng.integers(1, 30, (40, 3)))
    sizes = rng.integers(2, 9, 40)
    matrix = pd.DataFrame(work, pd.MultiIndex.from_arrays([sizes], names=["n"])).fillna(np.inf)
    for ours, denominator in (
        (profiles.performance_ratios(matrix), lambda i, _: np.nanmin(work[i], initial=np.inf)),
        (profiles.data_budgets(matrix, "nfev"), lambda i, _: sizes[i] + 1),
    ):
        x, y, _ = plotting._get_performance_data_profile_axes(work[:, :, None], denominator)
        for solver in range(3):
            theirs = {
                step: share
                for step, share in zip(x[:, solver], y[:, solver, 0], strict=True)
                if step < np.inf
            }
            assert_allclose(profiles.profile(ours[solver]), [list(theirs), list(theirs.values())])
    _, theirs, *_ = plotting._get_log_ratio_profile_axes(work[:, :2, None], {"log_ratio": [None, None]})
    ours = profiles.log_ratios(matrix, 0, 1)
    assert_allclose(
        ours[np.isfinite(ours) & (ours != 0)], theirs[(np.abs(theirs) < theirs.max()) & (theirs != 0)]
    )
