"""PyJobShop's own solver says what its problems mean. .ci/libraries runs this on each release."""

import dataclasses
import inspect
import random
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest
from rich_shops import best_value

import jsbound

pyjobshop = pytest.importorskip("pyjobshop")
Model = pyjobshop.Model

TASK_FIELDS = inspect.signature(Model.add_task).parameters
IDLE = {"allow_idle": True} if "allow_idle" in TASK_FIELDS else {"fixed_duration": False}
MIX = ["choice", "crew", "pool", "stock", "breaks", "dates", "windows", "setups", "waits"]
MIX += ["max_waits", "blocking", "idle", "lags", "assembly", "unordered", "lone", "zero", "free"]
SUMS = ["weight_tardy_jobs", "weight_total_tardiness", "weight_total_flow_time"]


def add_consumable(model, capacity):
    return (getattr(model, "add_consumable", None) or model.add_non_renewable)(capacity)


def add_exact_delay(model, one, other, delay=0):
    if hasattr(model, "add_end_at_start"):
        model.add_end_at_start(one, other, delay)
    else:
        model.add_end_before_start(one, other, delay)
        model.add_start_before_end(other, one, -delay)


def random_model(seed):
    """A few tasks, with some of all that PyJobShop can say. It may be infeasible, or refused."""
    rng, model = random.Random(seed), Model()
    mix = rng.sample(MIX, rng.choice([1, 2, 3, 5]))

    def has(feature, chance=0.5):
        return feature in mix and rng.random() < chance

    def breaks():
        return [(start := rng.randint(0, 9), start + rng.randint(1, 4))] if has("breaks") else []

    machines = [model.add_machine(breaks()) for _ in range(rng.randint(2, 3))]
    crew, stock = model.add_machine(breaks()), add_consumable(model, rng.randint(4, 12))
    pool = model.add_renewable(size := rng.randint(1, 5), breaks())
    usual = rng.randint(1, size)

    def add_task(job, is_idle):
        limits = dict(IDLE) if is_idle or has("idle") else {}
        if has("dates", 0.3):
            limits |= {"earliest_start": rng.randint(0, 8), "latest_end": rng.randint(12, 30)}
        elif has("windows", 0.4):
            time = rng.randint(0, 14)
            keys = [["earliest_end"], ["latest_start"], ["earliest_start", "latest_start"]]
            limits |= dict.fromkeys(rng.choice(keys), time)
        task, further = model.add_task(job, **limits), [(crew, 0)] * has("crew")
        further += [(pool, rng.choice([*[usual] * 6, 0, rng.randint(1, size)]))] * has("pool", 0.9)
        further += [(stock, rng.randint(0, 3))] * has("stock")
        duration = rng.randint(1, 7)
        for machine in rng.sample(machines, 1 + has("choice")):
            needs = [(machine, 0)] * (not has("free", 0.4)) + further
            rng.shuffle(needs)
            duration = 0 if has("zero", 0.25) else rng.choice([duration, rng.randint(1, 7)])
            model.add_mode(task, [r for r, _ in needs], duration, [demand for _, demand in needs])
        return task

    def add_lag(one, other):
        kinds = [name for name in dir(model) if name.startswith(("add_start_", "add_end_"))]
        getattr(model, rng.choice(kinds))(one, other, rng.randint(-12, 12))

    tasks = []
    for length in rng.choice([(2, 2, 2), (3, 3), (3, 2, 1), (2, 1, 1, 1)]):
        dates = {"release_date": rng.randint(0, 6) * has("dates"), "due_date": rng.randint(0, 18)}
        dates |= {"deadline": rng.randint(10, 30)} if has("dates", 0.3) else {}
        job = None if tasks and has("lone") else model.add_job(rng.randint(0, 3), **dates)
        blocks = has("blocking", 0.8)
        own = [add_task(job, blocks) for _ in range(length)]
        for one, other in pairwise(rng.sample(own, length) if has("unordered") else own):
            wait = rng.randint(1, 5) * has("waits")
            if blocks or has("max_waits", 0.3):
                add_exact_delay(model, one, other, wait)
            elif not has("unordered"):
                model.add_end_before_start(one, other, wait)
                if has("max_waits"):
                    model.add_start_before_end(other, one, -wait - rng.randint(0, 3))
                if has("lags"):
                    add_lag(*rng.sample([one, other], 2))
        if tasks and has("assembly"):
            model.add_end_before_start(tasks[-1], rng.choice(own), 2 * has("waits"))
        if tasks and has("lags", 0.3):
            add_lag(tasks[-1], own[0])
        tasks += own
    kinds = [rng.randrange(rng.choice([2, 6])) for _ in tasks]
    for machine in (each for each in [*machines, crew] if has("setups", 0.8)):
        times = [[rng.choice([0, 1, 4, 12]) for _ in range(6)] for _ in range(6)]
        for one, other in permutations(range(len(tasks)), 2):
            time = times[kinds[one]][kinds[other]]
            model.add_setup_time(machine, tasks[one], tasks[other], time)
    if rng.random() < 0.5:
        model.set_objective(**{rng.choice(SUMS): rng.choice([1, 1, 3])})
    return model


def their_optimum(model):
    result = model.solve(display=False, num_workers=1, time_limit=20)
    assert result.status.name in ("OPTIMAL", "INFEASIBLE")
    return round(result.objective) if result.status.name == "OPTIMAL" else None


def our_optimum(instance):
    def with_options(step):
        options = step.options or [(step.machine, step.duration)]
        return dataclasses.replace(step, options=options, machine=None, duration=None)

    jobs = [
        dataclasses.replace(job, operations=list(map(with_options, job.operations)))
        for job in instance.details
    ]
    keys = ("objective", "downtime", "capacity", "setups")
    return best_value({"jobs": jobs} | {key: getattr(instance, key) for key in keys})


def compare(seeds):
    """How many were refused, were infeasible, and had each feature."""
    counts = Counter()
    for seed in seeds:
        try:
            instance = jsbound.read(model := random_model(seed))
        except jsbound.InputError:
            counts["refused"] += 1
            continue
        optimum = our_optimum(instance)
        assert optimum == their_optimum(model), seed
        counts.update(["infeasible"] if optimum is None else instance.features)
    return counts


def test_random_problems_have_the_optimum_that_pyjobshop_finds():
    counts = compare(range(100))
    assert counts.pop("refused") < 35 and 0 < counts.pop("infeasible") < 20
    assert len(counts) >= 15


def job_shop(routes, **of_tasks):
    model = Model()
    machines = [model.add_machine() for _ in range(1 + max(m for r in routes for m, _ in r))]
    for route in routes:
        job = model.add_job()
        tasks = [model.add_task(job, **of_tasks) for _ in route]
        for task, (machine, duration) in zip(tasks, route, strict=True):
            model.add_mode(task, machines[machine], duration)
        for one, other in pairwise(tasks):
            model.add_end_before_start(one, other)
    return model


def two_jobs(**of_tasks):
    return job_shop([[(0, 3), (1, 2)], [(1, 4), (0, 1)]], **of_tasks)


@pytest.mark.slow
def test_one_line_gives_a_certificate_that_holds_for_the_same_shop_from_elsewhere(tmp_path):
    ft06 = jsbound.load("ft06")
    model = job_shop(ft06.jobs)
    assert jsbound.read(model.data()).features == ()
    assert jsbound.solve(jsbound.read(model), proof=tmp_path / "p", workers=1).value == 55
    assert jsbound.check(ft06, tmp_path / "p").optimal


def test_a_schedule_maps_back_by_the_order_of_jobs_tasks_and_resources():
    model = Model()
    _, saw, drill = (model.add_machine(name=name) for name in ("Idle", "Saw", "Drill"))
    gate, frame = model.add_job(name="Gate"), model.add_job(name="Frame")
    plans = [(frame, drill, 5), (None, [], 7), (gate, saw, 2), (frame, saw, 3), (gate, drill, 4)]
    for job, machine, duration in plans:
        model.add_mode(model.add_task(job, name=f"t{duration}"), machine, duration)
    instance = jsbound.read(model)
    assert instance.jobs == [[(1, 2), (2, 4)], [(2, 5), (1, 3)], [(3, 7)]]
    assert instance.job_names == ("Gate", "Frame", "task 1")
    assert instance.machine_names == ("Idle", "Saw", "Drill", "none for task 1")
    assert [step.name for step in instance.details[1].operations] == ["t5", "t3"]
    assert instance.details[0].order == "none"


def test_names_that_repeat_give_way_to_indices():
    model = Model()
    job = model.add_job()
    for _ in range(2):
        model.add_mode(model.add_task(job, name="cut"), model.add_machine(name="Saw"), np.uint8(3))
    instance = jsbound.read(model)
    assert instance.machine_names == ("0", "1") and our_optimum(instance) == 3
    assert [step.name for step in instance.details[0].operations] == ["0", "1"]


def test_tasks_with_the_same_setups_share_a_family():
    model = job_shop([[(0, 1)]] * 6)
    for (i, one), (j, other) in permutations(enumerate(model.tasks), 2):
        model.add_setup_time(model.resources[0], one, other, [[1, 5], [7, 0]][i % 2][j % 2])
    assert jsbound.read(model).setups == {"0": {"0": {"0": 1, "1": 5}, "1": {"0": 7}}}


def add_task(model, *modes, **fields):
    task = model.add_task(model.jobs[0], **fields)
    for mode in modes:
        model.add_mode(task, *mode)
    return task


def share_a_pool(model):
    pool = model.add_renewable(3)
    for demand in (1, 2, 2):
        add_task(model, (pool, 2, demand))


def put_an_instant_between(model):
    instant = add_task(model, (model.resources[1], 0))
    model.add_end_before_start(model.tasks[0], instant)
    model.add_end_before_start(instant, model.tasks[3])


REFUSED = {
    "'consecutive'": lambda m: m.add_consecutive(m.tasks[0], m.tasks[3]),
    "'identical_resources'": lambda m: m.add_identical_resources(m.tasks[0], m.tasks[3]),
    "'same_sequence'": lambda m: m.add_same_sequence(*m.resources),
    "resource 2.*'no_idle'": lambda m: m.add_machine(no_idle=True),
    "'weight_makespan' 2": lambda m: m.set_objective(weight_makespan=2),
    "'weight_makespan' 1 and 'weight_total_flow_time' 1": lambda m: m.set_objective(
        weight_makespan=1, weight_total_flow_time=1
    ),
    "no weight": lambda m: m.set_objective(),
    "start_before_start of the tasks 0 and 2": lambda m: m.add_start_before_start(*m.tasks[::2]),
    "task 0: .*different delays": lambda m: m.add_end_before_start(m.tasks[0], m.tasks[2], 4),
    "contradicts": lambda m: m.add_end_before_start(m.tasks[1], m.tasks[0]),
    "resource 2: the demands differ": share_a_pool,
    "can run out": lambda m: [add_task(m, (r, 1, 2)) for r in [add_consumable(m, 3)] * 2],
    "demand of 0": lambda m: add_task(m, (m.add_renewable(1, [(0, 2)]), 1, 0)),
    "several resources": lambda m: add_task(m, (m.resources[:2], 1), (m.add_machine(), 2)),
    "same resources": lambda m: add_task(m, (m.resources[0], 1), (m.resources[0], 2)),
    "'latest_start'": lambda m: add_task(m, *zip(m.resources, (1, 2), strict=True), latest_start=3),
    "'allow_idle' only as": lambda m: add_task(m, (m.resources[0], 1), earliest_end=5, **IDLE),
    "duration 0, but must wait its turn on machine 1": put_an_instant_between,
    "2.5, not a whole number": lambda m: m.add_setup_time(m.resources[0], *m.tasks[::3], 2.5),
    "PyJobShop refuses it": lambda m: m.add_task(),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_only_looks_alike_is_refused_by_name(cause):
    REFUSED[cause](model := two_jobs())
    with pytest.raises(jsbound.InputError, match=f"(?s)^the Model.*{cause}"):
        jsbound.read(model)


@pytest.mark.skipif("optional" not in TASK_FIELDS, reason="this release has neither field")
def test_one_message_has_each_cause_once():
    model = two_jobs(optional=True)
    add_task(model, (model.add_machine([(1, 2)]), 3), allow_breaks=True, name="bake")
    with pytest.raises(jsbound.InputError) as refusal:
        jsbound.read(model)
    first, second = str(refusal.value).splitlines()
    assert "task 0: jsbound does not model 'optional'" in first
    assert "task 4 ('bake'): jsbound does not model 'allow_breaks'" in second


def test_the_user_may_leave_out_a_constraint_or_name_another_objective():
    model = Model()
    machine = model.add_machine()
    for due in (9, 8):
        model.add_mode(model.add_task(model.add_job(due_date=due)), machine, 2)
    model.add_consecutive(*model.tasks)
    model.set_objective(weight_max_tardiness=1)
    with pytest.raises(jsbound.InputError, match=r"(?s)'consecutive'.*'weight_max_tardiness'"):
        jsbound.read(model)
    with pytest.warns(jsbound.ReadWarning, match="without 'consecutive'"):
        instance = jsbound.read(model, objective="lateness", ignore_columns=["consecutive"])
    assert our_optimum(instance) == -5


def test_a_field_of_a_later_release_must_have_its_default():
    data = two_jobs().data()
    fields = [("alternate", list, dataclasses.field(default_factory=list)), ("strict", bool, True)]
    later = dataclasses.make_dataclass("Constraints", fields, bases=(type(data.constraints),))
    later.__module__ = "pyjobshop.ProblemData"

    def read(**more):
        return jsbound.read(data.replace(constraints=later(**vars(data.constraints), **more)))

    assert read().jobs == jsbound.read(data).jobs
    for name, value in {"alternate": [(0, 1)], "strict": False}.items():
        with pytest.raises(jsbound.InputError, match=f"does not model '{name}'"):
            read(**{name: value})


def test_other_objects_of_the_library_are_refused():
    with pytest.raises(jsbound.InputError, match=r"Model or ProblemData.* not a Task"):
        jsbound.read(two_jobs().tasks[0])
