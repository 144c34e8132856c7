import itertools
import random
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from real_shops import tiny_shop
from rich_shops import tiny_rich_shop
from truth import all_schedules, makespan_of, tiny_jobs

import jsbound
from jsbound import Instance, Job, Operation, Result, Schedule
from jsbound.core import first_violation, shifted_left, shop_of
from jsbound.formats import schedule_from
from jsbound.report._gantt import Gantt

NAMES = ["$\\bad{$", "<b>&\x01"]


def result_of(instance, starts):
    schedule = Schedule(_instance=instance, _plan=schedule_from(instance, starts))
    return Result(instance=instance, schedule=schedule, lower_bound=5, seconds=0.1)


@pytest.fixture
def result():
    instance = Instance.from_jobs([[("Säge", 3), ("旋盤", 2)], [("Säge", 3)]], job_names=NAMES)
    return result_of(instance, [[0, 3], [3]])


def test_the_critical_path_is_an_unbroken_chain_from_start_to_end():
    for seed in range(200):
        jobs = tiny_jobs(seed, 6)
        starts = random.Random(seed).choice(all_schedules(jobs))
        flat = [
            (job, machine, start, start + duration)
            for job, operations in enumerate(jobs)
            for (machine, duration), start in zip(operations, starts[job], strict=True)
        ]
        schedule = result_of(Instance.from_jobs(jobs), starts).schedule
        path = [flat[operation] for operation in Gantt(schedule).critical]
        assert sum(end - start for *_, start, end in path) == makespan_of(jobs, starts)
        for one, two in itertools.pairwise(path):
            assert one[3] == two[2] and (one[0] == two[0] or one[1] == two[1])


@pytest.mark.parametrize(("ending", "magic"), [("png", b"\x89PNG"), ("PDF", b"%PDF")])
def test_the_ending_chooses_the_kind_of_picture(result, tmp_path, ending, magic):
    jsbound.write_report(result, tmp_path / f"r.{ending}")
    assert (tmp_path / f"r.{ending}").read_bytes().startswith(magic)


def test_names_stay_text_in_a_picture_and_in_a_notebook(result, tmp_path):
    jsbound.write_report(result, tmp_path / "r.svg")
    for svg in ((tmp_path / "r.svg").read_text(encoding="utf-8"), result._repr_svg_()):
        texts = {text.strip() for text in ElementTree.fromstring(svg).itertext()}
        assert texts >= {"$\\bad{$", "<b>&", "Säge", "旋盤", "instance: makespan 6, lower bound 5"}


def test_a_result_without_a_schedule_still_has_a_report(result, tmp_path):
    bounded = replace(result, schedule=None)
    assert bounded._repr_svg_() is None
    for ending in ("svg", "html"):
        jsbound.write_report(bounded, tmp_path / f"r.{ending}")
        assert "lower bound 5" in (tmp_path / f"r.{ending}").read_text(encoding="utf-8")


def any_schedule(instance, seed):
    """It is shifted left, and may miss deadlines."""
    shop, rng = shop_of(instance), np.random.default_rng(seed)
    options = rng.integers(shop.option_offsets[:-1], shop.option_offsets[1:])
    plan = shifted_left(shop, rng.random(options.size), options)
    return Schedule(_instance=instance, _plan=plan)


def test_in_a_real_shop_a_delay_on_the_critical_path_delays_the_objective():
    features = ["release", "due", "wait", "after", "any", "none", "with", "options", "zero"]
    for seed in range(100):
        instance = Instance.from_jobs(**tiny_shop(seed, features))
        schedule = any_schedule(instance, seed)
        gantt = Gantt(schedule)
        for operation in gantt.critical:
            shop = shop_of(instance)
            shop.release[operation] = gantt.starts[operation] + 1
            plan = shifted_left(shop, *schedule._plan)
            later = Schedule(_instance=instance, _plan=plan)
            assert later.value == schedule.value + 1, seed
        if "release dates" not in instance.features and (gantt.ends > gantt.starts).all():
            assert gantt.starts[gantt.critical[0]] == 0


def test_a_picture_explains_each_feature_that_it_shows():
    jobs = [
        Job([Operation("Saw", 4, with_=["Crane"])], release=1, due=2),
        Job([("Saw", 2)], deadline=12),
    ]
    instance = Instance.from_jobs(jobs, downtime={"Saw": [(0, 3)]})
    result = Result(instance=instance, schedule=any_schedule(instance, 0), lower_bound=0, seconds=0)
    texts = {text.strip() for text in ElementTree.fromstring(result._repr_svg_()).itertext()}
    assert texts >= {"release", "due", "deadline", "late", "downtime", "thin: also held", "Crane"}
    assert "lower bound" not in texts  # a lateness has no place on the axis of time


def test_with_set_ups_lags_and_blocking_too_a_delay_on_the_critical_path_counts():
    tried = 0
    for seed in range(150):
        given = tiny_rich_shop(seed, ["setups", "max_wait", "blocking"][seed % 3 :], 8)
        if (instance := Instance.from_jobs(**given)).objective != "makespan" or instance.downtime:
            continue
        schedule, shop = any_schedule(instance, seed), shop_of(instance)
        if first_violation(shop, schedule._plan):
            continue
        gantt, tried = Gantt(schedule), tried + 1
        for operation in gantt.critical:
            shop = shop_of(instance)
            shop.release[operation] = gantt.starts[operation] + 1
            later = Schedule(_instance=instance, _plan=shifted_left(shop, *schedule._plan))
            assert later.makespan == schedule.makespan + 1, seed
        if "release dates" not in instance.features and (gantt.ends > gantt.starts).all():
            first = gantt.critical[0]
            assert gantt.starts[first] in (0, *gantt.bars.setup[gantt.bars.operation == first])
    assert tried > 30


def test_a_picture_has_a_lane_per_unit_set_ups_and_blocked_machines():
    jobs = [Job([Operation("Oven", 2, blocking=True), ("Booth", 3)], family="red")] * 2
    instance = Instance.from_jobs(jobs, capacity={"Oven": 2}, first_setups={"Booth": {"red": 4}})
    svg = result_of(instance, [[0, 4], [0, 7]])._repr_svg_()
    texts = {text.strip() for text in ElementTree.fromstring(svg).itertext()}
    assert texts >= {"Oven #1", "Oven #2", "Booth", "set-up", "pale: blocked"}
