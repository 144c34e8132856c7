"""A verdict says which problem it is about."""

import json
from pathlib import Path

import pytest
from forgery import header_of, pack
from real_reference import Reference, packed

import jsbound
from jsbound import Instance, Job, Operation
from jsbound.cli._app import run
from jsbound.solver._identity import name_warning

FT10 = jsbound.load("ft10")
STORED = Path(__file__).parents[1] / "checker" / "ft10-v1.proof"


def test_a_verdict_names_the_catalogue_instance_by_its_content():
    disguised = [[(f"M{9 - m}", p) for m, p in job] + [("X", 0)] for job in FT10.jobs]
    verdict = jsbound.check(Instance.from_jobs(disguised, name="la01"), STORED)
    assert (verdict.optimal, verdict.catalogue) == (True, "ft10")
    assert verdict.fingerprint == header_of(FT10.jobs)[12:].hex()


def test_a_rejection_and_a_schedule_name_their_problem_too():
    rejected = jsbound.check(jsbound.load("orb07"), STORED)
    assert (rejected.verified, rejected.catalogue) == (False, "orb07")
    jobs = [[(0, 2)], [(0, 3)]]
    verdict = jsbound.check(Instance.from_jobs(jobs, name="ft10"), [[0], [2]])
    assert (verdict.verified, verdict.catalogue) == (True, None)
    assert verdict.fingerprint == header_of(jobs)[12:].hex()


@pytest.mark.parametrize(
    "jobs",
    [FT10.jobs[::-1], [[(m, p / 10) for m, p in job] for job in FT10.jobs]],
    ids=["the same total", "another unit"],
)
def test_a_lookalike_is_not_the_catalogue_instance(jobs):
    shop = Instance.from_jobs(jobs, name="MT10")
    assert jsbound.check(shop, STORED).catalogue is None
    assert name_warning(shop) == "this is not the catalogue's ft10: its content differs"


def test_only_a_misleading_name_draws_a_warning(tmp_path):
    for name, warning in [("ft10", None), ("mine", None), ("la01", "la01: it is ft10")]:
        jsbound.write(Instance.from_jobs(FT10.jobs), tmp_path / f"{name}.txt")
        found = name_warning(jsbound.read(tmp_path / f"{name}.txt"))
        assert found == (warning and f"this is not the catalogue's {warning}")


def test_the_command_tells_a_local_file_from_the_catalogue(tmp_path, monkeypatch, capsys):
    def check(*arguments):
        assert run(["check", *map(str, arguments)]) == 0
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    assert json.loads(check("ft10", STORED, "--json"))["catalogue"] == "ft10"
    assert f"{header_of(FT10.jobs)[12:].hex()}: the catalogue's ft10" in check("ft10", STORED)
    jsbound.write(Instance.from_jobs([[(0, 2)], [(0, 3)]]), "shop.json")
    Path("shop.json").rename("ft10")
    jsbound.solve(jsbound.read("ft10"), proof="proof", workers=1)
    assert "not in the catalogue\nverified" in check("ft10", "proof")
    answer = json.loads(check("ft10", "proof", "--json"))
    assert answer["catalogue"] is None
    assert answer["fingerprint"] == header_of([[(0, 2)], [(0, 3)]])[12:].hex()


@pytest.mark.parametrize("piped", [False, True])
def test_a_plain_proof_is_checked_too(monkeypatch, piped):
    folder = Path(__file__).parents[1] / "plain"
    with open(folder / "example.plain", encoding="ascii") as stream:
        monkeypatch.setattr("sys.stdin", stream)
        verdict = jsbound.check(jsbound.read(folder / "example.txt"), "-" if piped else stream.name)
    assert (verdict.optimal, verdict.makespan, len(verdict.fingerprint)) == (True, 8, 64)


def test_the_command_speaks_of_lateness_and_infeasibility(tmp_path, capsys):
    def check(job, records):
        shop = {"jobs": [job, job], "downtime": {}}
        jsbound.write(Instance.from_jobs(**shop), tmp_path / "shop.json")
        (tmp_path / "proof").write_bytes(pack(Reference(shop).header(), [*records, [b"E", 0, b""]]))
        line = ["check", str(tmp_path / "shop.json"), str(tmp_path / "proof")]
        assert run(line) == 0
        text = capsys.readouterr().out.splitlines()[-1]
        assert run([*line, "--json"]) == 0
        answer = json.loads(capsys.readouterr().out)
        keys = "verified objective lower_bound value makespan optimal infeasible"
        return text, [answer[key] for key in keys.split()]

    work = [Operation(options=[("A", 2)])]
    records = [[b"T", 3, b"\0"], [b"B", 4, b""], [b"S", 4, packed([0, 2, 0, 1])]]
    assert check(Job(work, due=7), records) == (
        "verified: no schedule has a lateness below -3, and here is one that reaches it",
        [True, "lateness", -3, -3, 4, True, False],
    )
    assert check(Job(work, deadline=3), [[b"T", 4, b"\0"], [b"B", 5, b""]]) == (
        "verified: no schedule meets the deadlines",
        [True, "makespan", None, None, None, False, True],
    )


def test_a_schedule_is_valued_by_the_objective(tmp_path):
    shop = Instance.from_jobs([Job([("A", 2)], due=9), Job([("A", 3)], due=4)])
    (tmp_path / "plan.json").write_text('{"starts": [[3], [0]]}')
    for plan in ([[3], [0]], tmp_path / "plan.json"):
        verdict = jsbound.check(shop, plan)
        assert (verdict.objective, verdict.value, verdict.makespan) == ("lateness", -1, 5)
