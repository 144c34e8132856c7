"""Each stand-alone checker reads a published file as jsbound does, or refuses it."""

import random
from functools import partial
from pathlib import Path

import pytest
from plain_proofs import LEAN, run_alone, run_lean

from jsbound import Instance, Job, Operation, check, read, write
from jsbound.plain import plain_check, plain_check_real

CHECKERS = {
    "job shop": partial(run_alone, plain_check),
    "real": partial(run_alone, plain_check_real),
    **({"lean": run_lean} if LEAN else {}),
}
each_checker = pytest.mark.parametrize("name", CHECKERS)
OPTIMAL = "verified: no schedule is shorter than 8, and here is one\n"
# The first operation is on the second machine, which is therefore resource 0.
PROOF = """version 2
schedule 0 5 3 6 0 3
horizon 7
lemma 1
from 2 1
overload 0 3 7
overload 1 0 2
"""
STANDARD = "3 2\n1 1  0 1\n0 2  1 2\n0 3  1 3\n"
FLEXIBLE = "3\t2\t1.00\n 2  1 2 1  1 1 1 \n 2  1 1 2  1 2 2\n 2  1 1 3  1 2 3\n\n"
TAILLARD = (
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\r\n"
    "   3   2  840612802  398197754   8   6\r\n"
    "Times\r\n 1 1\r\n 2 2\r\n 3 3\r\nMachines\r\n 2 1\r\n 1 2\r\n 1 2\r\n"
)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(name, file, text, *place, proof=PROOF):
    Path(file).write_bytes(text.encode())
    Path("proof").write_text(proof)
    return CHECKERS[name](file, "proof", *place)


@each_checker
@pytest.mark.parametrize(
    ("file", "text"), [("a.txt", STANDARD), ("a.txt", TAILLARD), ("a.FJS", FLEXIBLE)]
)
def test_one_proof_serves_every_layout(name, file, text):
    status, said = run(name, file, text)
    if name == "job shop" and text is FLEXIBLE:
        assert status == 2 and "plain_check_real.py" in said
    else:
        assert said.startswith(OPTIMAL) and check(read(file), "proof").lower_bound == 8


@each_checker
def test_an_instance_among_several_must_be_named(name):
    text = TAILLARD.replace(" 3 3", " 2 2") + TAILLARD
    assert "2 instances" in run(name, "a.txt", text)[1]
    assert [run(name, "a.txt", text, place)[0] for place in "0123x"] == [2, 1, 0, 2, 2]
    assert run(name, "a.txt", STANDARD, "2")[0] == 2


@each_checker
def test_an_operation_of_duration_0_has_a_number_from_version_2_on(name):
    text = "2 2\n1 0  0 2  0 0\n0 3\n"
    new = "version 2\nschedule 0 0 3 2\nhorizon 4\nlemma 1\nfrom 1 3\nempty 1\noverload 1 0 4\n"
    old = "schedule 0 2\nhorizon 4\nlemma 1\nfrom 0 3\nempty 0\noverload 0 0 4\n"
    assert run(name, "a.txt", text, proof=new)[1].startswith(OPTIMAL.replace("8", "5"))
    assert run(name, "a.txt", text, proof=old)[0] == (name == "real")
    assert run(name, "a.txt", text, proof="version 3\n" + old)[0] == 1


@each_checker
@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("a.txt", FLEXIBLE),
        ("a.fjs", STANDARD),
        ("a.fjs", FLEXIBLE + "0 1 2 3 4 5\n"),
        ("a.fjs", FLEXIBLE.replace("1 2 3", "1 0 3")),
        ("a.fjs", FLEXIBLE.replace("1 2 3", "1 3 3")),
        ("a.fjs", FLEXIBLE.replace("1 2 3", "2 2 3")),
        ("a.fjs", FLEXIBLE.replace("1 2 3", "1 2 3 1 1 1")),
        ("a.fjs", FLEXIBLE.replace("1 2 3", "0")),
        ("a.fjs", FLEXIBLE.replace("1.00", "1 4")),
        ("a.fjs", FLEXIBLE + "# due dates: 7 9 9\n"),
        ("a.txt", TAILLARD.replace("Times", "Machines", 1)),
        ("a.txt", TAILLARD.replace(" 2 1", " 0 1")),
        ("a.txt", TAILLARD.replace(" 3 3", " 3")),
        ("a.txt", TAILLARD.replace(" 3 3", " 3 -3")),
        ("a.txt", TAILLARD.replace("Nb of jobs", "number of jobs")),  # his open shops
        ("a.txt", TAILLARD + " 1 2\r\n"),
        ("a.txt", TAILLARD.removesuffix(" 1 2\r\n")),
    ],
)
def test_a_file_that_it_might_misread_is_refused(name, file, text):
    status, said = run(name, file, text)
    assert status == 2 and said.startswith("error: ")


@pytest.mark.parametrize("name", [name for name in CHECKERS if name != "job shop"])
def test_each_option_of_a_flexible_shop_is_read(name):
    """One job alone takes the sum of the options that a schedule gives it."""
    for rng in map(random.Random, range(10)):
        steps = [
            [(machine, rng.randint(1, 99)) for machine in rng.sample("123", rng.randint(1, 3))]
            for _ in range(4)
        ]
        write(Instance.from_jobs([Job([Operation(options=each) for each in steps])]), "a.fjs")
        options, starts, end = [], [], 0
        for k, each in enumerate(steps):
            pick = rng.randrange(len(each))
            options.append(sum(map(len, steps[:k])) + pick)
            starts.append(end)
            end += each[pick][1]
        lines = ["options", *options], ["schedule", *starts], ["horizon 0\nlemma 1\nempty 0"]
        proof = "".join(" ".join(map(str, line)) + "\n" for line in lines)
        _, said = run(name, "a.fjs", Path("a.fjs").read_text(), proof=proof)
        assert f"of makespan {end}\n" in said
