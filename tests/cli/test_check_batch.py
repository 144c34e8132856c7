"""`check` on batches and folders, and its report."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import jsbound

# Two jobs of 1 + N and N + 1. Side by side they end at N + 2, and with job 1 first at 2 N + 2.
GOOD, POOR = [0, 1, 0, 1], [1, 1, 0, 0]


@pytest.fixture
def shops(cli):
    Path("shops").mkdir()
    for length in (3, 8):
        Path(f"shops/s{length}.txt").write_text(f"2 2\n0 1 1 {length}\n0 {length} 1 1\n")
    return cli


def write_lines(rows):
    Path("plans.jsonl").write_text("".join(json.dumps(row) + "\n\n" for row in rows))


def values(ran):
    return [(row["instance"], row["value"]) for row in ran.json["rows"]]


def test_each_form_of_a_batch_gives_the_same_rows(shops):
    expected = [("s3", 5), ("s8", 17)]
    np.save("plans.npy", [GOOD, POOR])
    np.savez("plans.npz", sequence=[POOR, GOOD], instance=["s8", "s3"])
    Path("plans.json").write_text(json.dumps([[[0, 1], [1, 4]], {"sequence": POOR}]))
    write_lines([{"instance": "s8", "sequence": POOR}, {"instance": "s3", "sequence": GOOD}])
    Path("plans").mkdir()
    Path("plans/s3.txt").write_text("[0, 1, 0, 1]")
    Path("plans/S8.json").write_text('{"starts": [[8, 9], [0, 8]]}')
    for file in ("plans.npy", "plans.npz", "plans.json", "plans.jsonl", "plans"):
        ran = shops(f"check shops {file} --json")
        assert (ran.status, values(ran)) == (0, expected), file


def test_one_instance_takes_all_the_lines_or_those_with_its_name(shops):
    write_lines([GOOD, POOR, GOOD])
    assert [value for _, value in values(shops("check shops/s3.txt plans.jsonl --json"))] == [
        5,
        7,
        5,
    ]
    write_lines([{"instance": name, "sequence": GOOD} for name in ("s3", "s8")])
    ran = shops("check shops/s8.txt plans.jsonl --json")
    assert values(ran) == [("s8", 10)] and "none of the instances: plans.jsonl, line 1" in ran.err


def test_a_rejection_an_error_and_a_missing_schedule_spoil_no_other_row(shops):
    Path("shops/s9.txt").write_text("2 2\n0 1")
    Path("shops/s5.txt").write_text("1 1\n0 5\n")
    rows = {"s3": {"starts": [[0, 1], [0, 4]]}, "s8": {"sequence": GOOD}}
    write_lines({"instance": name, **row} for name, row in rows.items())
    ran = shops("check shops plans.jsonl")
    assert ran.status == 1 and "s9.txt" in ran.err
    assert "line 1: machine 0 does two things at once" in ran.out and "neither a" in ran.out
    assert "3 checked, 1 verified, 2 rejected" in ran.out


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([GOOD], "1 schedule for 2 instances"),
        ([{"instance": "s3", "sequence": GOOD}, GOOD], "only some rows"),
    ],
)
def test_schedules_that_cannot_be_matched_are_refused(shops, rows, cause):
    write_lines(rows)
    ran = shops("check shops plans.jsonl")
    assert (ran.status, ran.out) == (2, "") and cause in ran.err


def test_an_order_in_doubt_and_a_damaged_file_are_refused(shops):
    Path("shops/s8.txt").rename("shops/s10.txt")
    write_lines([GOOD, GOOD])
    assert "with 10 before 2" in shops("check shops plans.jsonl").err
    for name, cause in [
        ("a.npz", "damaged"),
        ("a.jsonl", "line 1 is not JSON"),
        ("a.csv", "lacks"),
    ]:
        Path(name).write_text("PK\3\4")
        assert cause in shops(f"check shops {name}").err
    assert "no file or folder" in shops("check shops none.json").err


@pytest.mark.parametrize("results", ["optima.csv", "optima.jsonl"])
def test_our_results_are_verified_and_give_gaps(shops, results):
    assert shops(f"solve shops --results {results} --proof proofs --workers 1").status == 0
    assert shops(f"check shops {results} --json").json["summary"]["optimal"] == 2
    np.save("plans.npy", [GOOD, POOR])
    scored = shops(f"check shops plans.npy --reference {results} --json").json
    assert [row["gap"] for row in scored["rows"]] == [0, 70] and scored["summary"]["mean_gap"] == 35
    text = Path(results).read_text(encoding="utf-8")
    forged = text.replace(",10,10,10,", ",10,11,10,").replace('bound": 10', 'bound": 11')
    Path(results).write_text(forged.replace(",", ";") if "csv" in results else forged, "utf-8")
    ran = shops(f"check shops {results}")
    assert ran.status == 1 and "lower_bound is 11, but 10 was verified" in ran.out
    Path("shops/s3.txt").write_text("1 1\n0 5\n")  # its row is now another shop's
    assert "neither a schedule nor a proof" in shops(f"check shops {results}").out


def test_a_set_is_solved_as_a_batch_and_its_folder_checked_alone(cli):
    assert "2 optimal" in cli("solve ft06,la01 --proof proofs --workers 1").out
    cli("convert ft06 proofs/ft06.txt")
    assert values(cli("check proofs --json")) == [("ft06", 55), ("la01", 666)]
    shutil.copyfile("proofs/ft06.proof", "proofs/MT10.proof")
    ran = cli("check proofs")
    assert ran.status == 1 and "3 checked, 2 verified, 2 optimal, 1 rejected" in ran.out
    Path("proofs/MT10.proof").rename("proofs/mine.proof")
    assert "name the instances too" in cli("check proofs").err
    assert "give the file to check" in cli("check ft06").err


def test_a_folder_alone_is_checked_with_the_folders_in_it(cli):
    cli("solve ft06,la01 --proof all/ft --workers 1")
    for folder in ("all/la/deeper", "all/.hidden", "all/empty"):
        Path(folder).mkdir(parents=True)
    Path("all/ft/la01.proof").rename("all/la/deeper/la01.proof")
    Path("all/.hidden/ft10.proof").write_text("nothing")
    assert values(cli("check all --json")) == [("ft06", 55), ("la01", 666)]
    shutil.copyfile("all/ft/ft06.proof", "all/la/la01.proof")
    assert "3 checked, 2 verified, 2 optimal, 1 rejected" in cli("check all").out
    assert "has no file that ends in .proof" in cli("check all/empty").err


def test_a_verified_schedule_is_drawn_and_a_rejected_one_is_not(shops):
    Path("plan.txt").write_text("0 1\n1 40\n")
    ran = shops("check shops/s3.txt plan.txt --report plan.html")
    assert ran.status == 0 and "s3: makespan 41" in Path("plan.html").read_text(encoding="utf-8")
    Path("plan.txt").write_text("0 1\n0 40\n")
    ran = shops("check shops/s3.txt plan.txt --report bad.svg")
    assert ran.status == 1 and "was not written" in ran.err and not Path("bad.svg").exists()
    assert "a report ends in" in shops("check shops/s3.txt plan.txt --report plan.txt").err
    assert "is a batch" in shops("check shops plans.jsonl --report plan.html").err


def test_a_certificates_page_says_how_to_verify_it(cli):
    jsbound.solve(jsbound.load("ft06"), proof="p", workers=1)
    assert cli("check ft06 p --report p.html --json").json["optimal"]
    assert "jsbound check ft06 p<" in Path("p.html").read_text(encoding="utf-8")
