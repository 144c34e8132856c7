import itertools
import random
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from truth import all_schedules, makespan_of, tiny_jobs

import jsbound
from jsbound import Instance, Result, Schedule
from jsbound.formats import schedule_from
from jsbound.report._gantt import critical_path

NAMES = ["$\\bad{$", "<b>&\x01"]


def result_of(instance, starts):
    schedule = Schedule(_instance=instance, _starts=schedule_from(instance, starts))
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
        path = [flat[operation] for operation in critical_path(schedule)]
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
