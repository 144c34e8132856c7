"""job-shop-lib's instances mean what its JSON and its solver say. .ci/libraries runs this."""

import contextlib
import inspect
import json
import random

import pytest
from rich_shops import best_value

import jsbound

library = pytest.importorskip("job_shop_lib")
benchmarking = pytest.importorskip("job_shop_lib.benchmarking")
exceptions = pytest.importorskip("job_shop_lib.exceptions")
solvers = pytest.importorskip("job_shop_lib.constraint_programming")
JobShopInstance, Operation = library.JobShopInstance, library.Operation

HAS_DATES = "deadline" in inspect.signature(Operation).parameters
needs_dates = pytest.mark.skipif(not HAS_DATES, reason="this release has no dates")


def random_instance(seed, is_rich=False):
    """Its own solver takes neither a choice of machines nor due dates, which a rich one has."""
    rng = random.Random(seed)
    is_dated, count = HAS_DATES and rng.random() < 0.6, rng.randint(2, 4)

    def operation(due):
        machines = rng.sample(range(count), rng.choice([1, 2]) if is_rich else 1)
        duration = 0 if not is_rich and rng.random() < 0.12 else rng.randint(1, 9)
        if not is_dated:
            return Operation(machines, duration)
        release, deadline = rng.choice([0, 0, rng.randint(1, 5)]), rng.choice([None, None, 12])
        return Operation(machines, duration, release, deadline, due)

    dues = [rng.randint(5, 20) if is_rich else None for _ in range(3)]
    jobs = [[operation(due) for _ in range(rng.randint(1, 3))] for due in dues]
    # Its solver looks no further than the sum of the durations, so these make room for releases.
    return JobShopInstance(jobs + [[Operation(count + extra, 1)] for extra in range(5 * is_dated)])


def their_optimum(instance):
    solver = solvers.ORToolsSolver()
    try:
        with contextlib.suppress(exceptions.ValidationError):  # it may missort a duration of 0
            solver.solve(instance)
    except exceptions.NoSolutionFoundError:
        return None
    return solver.solver.ObjectiveValue()


def our_optimum(instance):
    def with_options(x):
        dates = {"release": x.release, "deadline": x.deadline}
        return jsbound.Operation(options=[(x.machine, x.duration)], **dates)

    jobs = [
        jsbound.Job(
            [*map(with_options, job.operations)], release=job.release, deadline=job.deadline
        )
        for job in instance.details
    ]
    return best_value({"jobs": jobs, "downtime": {}, "objective": instance.objective})


def compare(seeds):
    """How many were refused."""
    refused = 0
    for seed in seeds:
        try:
            instance = jsbound.read(theirs := random_instance(seed))
        except jsbound.InputError as error:
            assert "duration 0" in str(error)
            refused += 1
        else:
            assert our_optimum(instance) == their_optimum(theirs), seed
    return refused


def test_random_instances_have_the_optimum_that_the_library_finds():
    assert compare(range(60)) < 20


def test_an_instance_means_what_its_json_does(tmp_path):
    for seed in range(25):
        theirs = random_instance(seed, is_rich=True)
        (tmp_path / "shop.json").write_text(json.dumps(theirs.to_dict()))
        ours, saved = jsbound.read(theirs), jsbound.read(tmp_path / "shop.json")
        assert (ours.details, ours.objective) == (saved.details, saved.objective)
        for job, own in zip(theirs.jobs, ours.details, strict=True):
            for operation, step in zip(job, own.operations, strict=True):
                options = step.options or [(step.machine, step.duration)]
                assert list(options) == [(str(m), operation.duration) for m in operation.machines]


@pytest.mark.parametrize("name", ["ft06", "orb07"])  # the second ends a job with a duration of 0
def test_its_benchmarks_are_ours(name):
    with pytest.warns(jsbound.ReadWarning, match="without 'optimum'"):
        instance = jsbound.read(benchmarking.load_benchmark_instance(name))
    assert (instance.name, instance.jobs) == (name, jsbound.load(name).jobs)


def test_a_duration_of_0_that_must_wait_its_turn_is_refused():
    jobs = [[Operation(0, 3), Operation(1, 0), Operation(2, 3)], [Operation(1, 6)]]
    theirs = JobShopInstance(jobs)
    assert their_optimum(theirs) > our_optimum(jsbound.read(theirs.to_dict()))
    with pytest.raises(jsbound.InputError, match="job 0, operation 1: it has the duration 0"):
        jsbound.read(theirs)


def test_a_change_after_the_library_cached_its_matrices_counts():
    theirs = JobShopInstance([[Operation(0, 3)]])
    theirs.to_dict()
    theirs.jobs[0][0].duration = 5
    assert jsbound.read(theirs).jobs == [[(0, 5)]]


def test_a_field_that_the_user_added_is_refused_or_left_out_by_name():
    class WithSetup(Operation):
        def __init__(self, machines, duration, setup=2):
            super().__init__(machines, duration)
            self.setup = setup

    class WithSlot(Operation):
        __slots__ = ("tool",)

    theirs = JobShopInstance([[WithSlot(0, 1), WithSetup(1, 3)]])
    with pytest.raises(jsbound.InputError, match="operation 1: jsbound does not model 'setup'"):
        jsbound.read(theirs)
    with pytest.warns(jsbound.ReadWarning, match="without 'setup'"):
        assert jsbound.read(theirs, ignore_columns=["setup"]).jobs == [[(0, 1), (1, 3)]]
    theirs.jobs[0][0].tool = 0
    with pytest.raises(jsbound.InputError, match="'tool'"):
        jsbound.read(theirs, ignore_columns=["setup"])


@pytest.mark.parametrize(
    ("key", "value"),
    [("setup_times", [[1, 5]]), ("arrival_times_matrix", [[1, 5]]), ("problem", "open shop")],
)
def test_metadata_never_changes_the_shop_and_is_refused_if_it_seems_meant_to(key, value):
    theirs = JobShopInstance([[Operation(0, 3), Operation(1, 2)]], **{key: value})
    with pytest.raises(jsbound.InputError, match=f"metadata '{key}'"):
        jsbound.read(theirs)
    with pytest.warns(jsbound.ReadWarning, match=f"without '{key}'"):
        assert jsbound.read(theirs, ignore_columns=[key]).features == ()


@needs_dates
def test_due_dates_of_single_operations_need_the_makespan_as_the_objective():
    theirs = JobShopInstance([[Operation(0, 3, due_date=2), Operation(1, 2, due_date=9)]])
    with pytest.raises(jsbound.InputError, match="due dates of their own"):
        jsbound.read(theirs)
    assert jsbound.read(theirs, objective="makespan").features == ()
