from heuristic_runs import run
from truth import optimum, tiny_jobs

from jsbound import Instance, load
from jsbound.instances import SETS


def test_with_no_machine_kept_it_is_exact():
    for seed in range(30):
        jobs = tiny_jobs(seed, 8)
        result = run(Instance.from_jobs(jobs), "shuffle", parameters={"fixed": 0})
        assert result.makespan == optimum(jobs)


def test_it_improves_on_bottle_and_more_so_with_patience():
    def total(method, **parameters):
        return sum(
            run(load(name), method, parameters=parameters).makespan for name in SETS["paper"][:4]
        )

    assert (
        total("shuffle", backtrack=0) < total("shuffle", backtrack=0, patience=1) < total("bottle")
    )
