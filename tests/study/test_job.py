from qndash.study.job import Job
from qndash.study.store import Store
from tests.builders import solve, study

ENDLESS = {"problems": ["chained-rosenbrock"], "dimensions": [2000], "settings": {"max_iter": 10**6}}


def test_a_study_has_the_counts_of_the_library():
    row = Job(study(["msr1"], ["wood"]), None).run().table.iloc[0]
    direct = solve("wood", method="msr1")
    assert (row.nit, row.nfev, row.f) == (direct.nit, direct.nfev, direct.fun)


def test_only_changed_runs_are_computed():
    store = Store()
    first = Job(study(["bfgs", "psi-sr1"]), store)
    first.run()
    second = Job(study(["bfgs", {"id": "psi-sr1", "params": {"psi": 0.7}}]), store)
    second.run()
    assert (first.computed, second.computed) == (2, 1)
    assert second.results().runs[0] == first.results().runs[0]


def test_a_cancelled_run_stops_and_is_not_kept():
    store = Store()
    job = Job(study(**ENDLESS), store).start()
    assert not job.wait(0.2)
    job.cancel()
    assert job.wait(30)
    assert (job.state, Job(job.spec, store).done) == ("cancelled", 0)
