import gzip
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plain_proofs import proved_bound, run_alone

from jsbound import Instance, check, load, read
from jsbound.plain import HEAD_BYTES, is_plain_proof, plain_check

HERE = Path(__file__).parent
SHOP, PROOF = HERE / "example.txt", (HERE / "example.plain").read_text()
OPTIMAL = "verified: no schedule is shorter than 8, and here is one\n"


def bound_of(text, tmp_path):
    (tmp_path / "proof").write_bytes(text.encode())
    return proved_bound(read(SHOP), SHOP, tmp_path / "proof")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ("\n", "\r\n\n # a comment\n"),
        ("schedule 0 5 3 6 0 3\n", ""),
        ("0 0 2\n", "0 0 2"),
        ("lemma 2\n", "lemma -2\nfrom 0 -5\n"),
    ],
)
def test_the_example_proves_its_bound_however_it_is_laid_out(old, new, tmp_path):
    text = PROOF.replace(old, new) + "empty 0\n" * ("-5" in new)
    assert bound_of(text, tmp_path) == 8


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("horizon 7", "horizon 8"),
        ("horizon 7\n", ""),
        ("lemma 2\n", "horizon 7\nlemma 2\n"),
        ("0 5 3 6 0 3", "0 5 2 6 0 3"),  # overlaps on a machine
        ("0 5 3 6 0 3", "6 5 3 7 0 3"),  # breaks a job's order
        ("0 5 3 6 0 3", "-1 5 3 6 0 3"),
        ("0 5 3 6 0 3", "0 5 3 6 0"),
        ("overload 1 3 7", "overload 1 7 3"),
        ("overload 1 3 7", "overload -1 3 7"),
        ("overload 1 3 7", "overload 1 3 7 1"),
        ("overload 1 3 7", "overload 1 +3 7"),
        ("overload 1 3 7", "empty 2"),
        ("overload 1 3 7", "use 1"),
        ("overload 1 3 7", "use 2"),
        ("from 2 1", "from -4 1"),
        ("from 2 1", "from 6 1"),
        ("lemma 1 from 2 1", "lemma 1 from 2 2"),
        ("lemma 1 from 2 1", "lemma 1 from 2"),
        ("lemma 2", "lemma 1"),
        ("lemma 2", "lemma 2 from 0 0"),
        ("overload 0 0 2\n", ""),
        ("overload 0 0 2\n", "overload 0 0 2\nempty 0\n"),
        ("overload 0 0 2\n", "overload 0 0 2\nlemma 3\n"),
    ],
)
def test_a_flaw_is_rejected(old, new, tmp_path):
    assert old in PROOF and bound_of(PROOF.replace(old, new), tmp_path) is None


def test_every_beginning_of_a_packed_proof_is_rejected(tmp_path):
    packed, file = gzip.compress(PROOF.encode()), tmp_path / "proof.gz"
    for size in range(len(packed) + 1):
        file.write_bytes(packed[:size])
        assert run_alone(plain_check, SHOP, file)[0] == (size < len(packed))
    assert check(read(SHOP), file).optimal


@pytest.mark.parametrize(
    "text", ["", "1 2\n0 1 1\n", "2 2\n0 1\n", "1 2\n2 1\n", "1 2\n0 -1\n", "1 2 2\n0 1\n", "{}"]
)
def test_a_file_in_another_format_is_no_instance(text, tmp_path):
    (tmp_path / "shop").write_text(text)
    status, said = run_alone(plain_check, tmp_path / "shop", HERE / "example.plain")
    assert status == 2 and said.startswith("error: expected")


def test_decimals_become_ticks_and_zeros_are_dropped(tmp_path):
    (tmp_path / "shop").write_text("3 2\n1 0.5 0 0 0 0.5\n0 1 1 1.0\n0 1.5 1 1.50\n")
    assert proved_bound(read(tmp_path / "shop"), tmp_path / "shop", HERE / "example.plain") == 4


def test_a_proof_is_told_from_a_schedule():
    long_schedule = b"options 1 2\nschedule" + b" 12345" * HEAD_BYTES
    assert is_plain_proof(long_schedule[:HEAD_BYTES]) and is_plain_proof(b"# mine\nhorizon 7\n")
    assert not is_plain_proof(b"schedule\n0 5\n3 6\n") and not is_plain_proof(b"0 5\n3 6\n")


def test_the_time_limit_ends_a_check():
    verdict = check(read(SHOP), HERE / "example.plain", time_limit=0)
    assert not verdict.verified and "time limit" in verdict.reason


def test_a_proof_does_not_hold_for_a_shorter_shop():
    shorter = Instance.from_jobs([[(1, 1), (0, 1)], [(0, 2), (1, 1)], [(0, 3), (1, 3)]])
    assert not check(shorter, HERE / "example.plain").verified


def test_the_published_proof_of_ft10_holds_for_ft10():
    records = HERE.parents[1] / "records"
    assert read(records / "ft10.txt").jobs == load("ft10").jobs
    ran = run_alone(plain_check, records / "ft10.txt", records / "ft10.plain.gz")
    assert ran == (0, OPTIMAL.replace("8", "930"))


@pytest.mark.slow
def test_a_copy_runs_with_nothing_installed_and_no_assertions(tmp_path):
    copy = shutil.copy(plain_check.__file__, tmp_path)
    command = [sys.executable, "-I", "-S", "-O", copy, SHOP, "-"]
    good = subprocess.run(command, input=PROOF, capture_output=True, text=True)
    assert (good.returncode, good.stdout) == (0, OPTIMAL)
    bad = subprocess.run(
        command, input=PROOF.replace(" 7", " 8", 1), capture_output=True, text=True
    )
    assert (bad.returncode, bad.stdout) == (1, "rejected: line 4: the machine is not overloaded\n")
