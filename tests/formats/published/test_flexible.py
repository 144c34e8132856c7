"""The flexible formats: Brandimarte's with either header, and JSPLib's text and JSON."""

import json
import random

import pytest
from shop_files import meaning

from jsbound import InputError, Instance, Job, Operation


def random_options(seed):
    rng = random.Random(seed)

    def options():
        return [(machine, rng.randint(1, 9)) for machine in rng.sample(range(9), rng.randint(1, 3))]

    return [[options() for _ in range(rng.randint(2, 3))] for _ in range(3)]


def line(options):
    return " ".join([str(len(options)), *(f"{machine} {time}" for machine, time in options)])


def numbered(jobs):
    """The operations, and the arcs within each job with that job's number."""
    owners = [at for at, job in enumerate(jobs) for _ in job]
    arcs = [(k - 1, k, at) for k, at in enumerate(owners) if k and owners[k - 1] == at]
    return [options for job in jobs for options in job], arcs


def fjs(jobs):
    return "3 9\n" + "".join(f"{len(job)} {' '.join(map(line, job))}\n" for job in jobs)


def jsplib_text(jobs):
    operations, arcs = numbered(jobs)
    lines = [f"{len(operations)} {len(arcs)} 9", *(" ".join(map(str, arc)) for arc in arcs)]
    return "\n".join([*lines, *map(line, operations)])


def jsplib_json(jobs):
    operations, arcs = numbered(jobs)
    records = [
        {"operation": at, "option": option, "machine": machine, "duration": time}
        for at, options in enumerate(operations)
        for option, (machine, time) in enumerate(options)
    ]
    arcs = [dict(zip(["before", "after", "job"], arc, strict=True)) for arc in arcs]
    return json.dumps(
        {"instance": "a", "format": "fajsp", "operations": records, "precedences": arcs}
    )


@pytest.mark.parametrize("text_of", [fjs, jsplib_text, jsplib_json])
def test_a_flexible_shop_is_read_whole(read, text_of):
    for seed in range(60):
        jobs = random_options(seed)
        expected = Instance.from_jobs([[Operation(options=each) for each in job] for job in jobs])
        instance = read(text_of(jobs))
        assert meaning(instance) == meaning(expected) and not instance.reading.unused, seed


def test_jsplibs_arcs_may_branch(read):
    fork = [(0, 5), (1, 7), Operation(1, 9, after=[(0, 0), (0, 1)])]
    instance = read("3 2 2\n0 2 0\n1 2 0\n1 0 5\n1 1 7\n1 1 9\n")
    assert meaning(instance) == meaning(Instance.from_jobs([Job(fork, order="none")]))


def test_fattahis_set_ups_lead_from_row_to_column(read):
    jobs = "2 2 1.3\n2 2 1 4 2 6 1 2 3\n1 1 1 5\n\n"
    text = jobs + "7 1000000 1\n1000000 1000000 1000000\n2 1000000 7\n7 3 9\n4 7 9\n9 9 9\n"
    shop = read(text)
    assert shop.setups == {"1": {"0.0": {"1.0": 1}, "1.0": {"0.0": 2}}, "2": {"0.0": {"0.1": 3}}}
    assert [each.family for each in shop.details[0].operations] == ["0.0", "0.1"]
    assert not shop.first_setups
    for wrong in text.removesuffix("9 9 9\n"), text + "1 2 3\n", text.replace("7 3 9", "7 3"):
        with pytest.raises(InputError, match="set-ups of each of 2 machines need 3 rows of 3"):
            read(wrong)
