"""A run builds only on records that its user made, or that the checker has replayed."""

import os
import shutil
import struct
from pathlib import Path

import pytest
from forgery import CLOSED, OPEN, encode, header_of, pack, unpack
from real_reference import Reference

import jsbound
from jsbound import InputError, Job, Operation
from jsbound.solver import _check

FT06, ORB01 = jsbound.load("ft06"), jsbound.load("orb01")
STORED = Path(__file__).with_name("orb01-cut-off-v1.proof")
CHECKPOINT, END = [b"C", None, b""], [b"E", 0, b""]


def in_a_row(jobs):
    durations = [duration for job in jobs for _, duration in job]
    starts = [sum(durations[:i]) for i in range(len(durations))]
    return [b"S", sum(durations), struct.pack(f"<{len(starts)}q", *starts)]


SLOW = in_a_row(FT06.jobs)
FORGERIES = {
    "a closed leaf": [SLOW, [b"T", SLOW[1] - 1, encode([CLOSED])], [b"B", SLOW[1], b""]],
    "a bare bound": [[b"B", 60, b""]],
    "a negative bound": [[b"B", -5, b""]],
    "a bound above the schedule": [SLOW, [b"B", SLOW[1] + 1, b""]],
    "a false nogood": [[b"T", 70, encode([(0, 0), CLOSED, OPEN])]],
    "a nogood of a lower horizon": [
        [b"T", 50, encode([(0, 0), CLOSED, OPEN])],
        [b"T", 70, encode([(0, 0), CLOSED, OPEN])],
    ],
    "a false tree after a closed one": [[b"T", 50, encode([CLOSED])], [b"T", 70, encode([CLOSED])]],
    "a torn tree": [[b"T", 10, b"\x02\x80"]],
    "a tree on no operation": [[b"T", 10, encode([(9999, 0), CLOSED, OPEN])]],
    "a vast horizon": [[b"T", 2**62, encode([OPEN])]],
    "an unclaimed overload": [[b"O", 70, struct.pack("<3q", 0, 0, 0)]],
    "an infeasible schedule": [[b"S", 10, bytes(8 * 36)]],
    "a short schedule": [[b"S", 55, bytes(7)]],
    "an unknown record": [[b"X", 0, b""]],
    "an early end": [END],
}


@pytest.fixture
def proof(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "mine"))
    return tmp_path / "proof"


@pytest.fixture
def replays(monkeypatch):
    calls, replay = [], _check.verify_checkpoint
    monkeypatch.setattr(_check, "verify_checkpoint", lambda *a: calls.append(replay(*a)))
    return calls


def resume(instance, proof, **options):
    return jsbound.solve(instance, proof=proof, resume=True, workers=1, **options)


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forged_file_is_refused_and_left_alone(proof, forgery):
    data = pack(header_of(FT06.jobs), [*FORGERIES[forgery], CHECKPOINT, END])
    proof.write_bytes(data)
    with pytest.raises(InputError, match=r"cannot resume .* does not pass the check"):
        resume(FT06, proof)
    assert proof.read_bytes() == data


def test_a_signature_does_not_carry_over_to_other_records(proof):
    jsbound.lower_bound(FT06, method="preemptive", proof=proof)
    true = proof.read_bytes()
    signature = unpack(true)[1][-2][2]
    assert len(signature) == 18
    proof.write_bytes(
        pack(true[: -len(pack(b"", [END]))], [[b"B", 60, b""], [b"C", None, signature]])
    )
    with pytest.raises(InputError, match="does not pass the check"):
        resume(FT06, proof)


@pytest.mark.parametrize(
    "records",
    [
        [SLOW, [b"S", SLOW[1], bytes(8 * 36)], [b"S", 999, b"?"]],
        [[b"C", None, b"not whole rows of ratings"]],
        [[b"B", 0, b""], [b"B", -(2**63), b""], [b"T", -(2**63), b"\xff"]],
        [[b"B", 1, b""]],
        [[b"T", 70, encode([(0, 2**61), CLOSED, OPEN, (1, 0), CLOSED, OPEN])]],
    ],
    ids=["schedules", "ratings", "lower claims", "a low bound", "times"],
)
def test_nonsense_that_the_checker_ignores_does_no_harm(proof, records):
    proof.write_bytes(pack(header_of(FT06.jobs), [*records, CHECKPOINT]))
    result = resume(FT06, proof, time_limit=10)
    assert (result.lower_bound, result.makespan, result.certified) == (55, 55, True)
    assert jsbound.check(FT06, proof).optimal


def test_only_a_file_of_another_user_is_replayed_and_only_once(proof, replays, monkeypatch):
    jsbound.lower_bound(FT06, target=54, workers=1, proof=proof)
    resume(FT06, proof)
    assert not replays
    if os.name == "posix":
        assert (proof.parent / "mine" / "jsbound" / "key").stat().st_mode & 0o077 == 0
    monkeypatch.setenv("XDG_STATE_HOME", str(proof.parent / "theirs"))
    assert resume(FT06, proof).certified and resume(FT06, proof).certified
    assert len(replays) == 1 and jsbound.check(FT06, proof).optimal


def test_a_whole_file_needs_no_checkpoint(proof):
    proof.write_bytes(pack(header_of(FT06.jobs), [[b"B", 60, b""], END]))
    with pytest.raises(InputError, match="does not pass the check"):
        resume(FT06, proof)
    proof.write_bytes(pack(header_of(FT06.jobs), [SLOW, [b"B", 40, b""], END]))
    start = resume(FT06, proof).history[1]
    assert (start.source, start.lower_bound, start.makespan) == ("resume", 40, SLOW[1])
    assert jsbound.check(FT06, proof).optimal


def test_a_user_with_nowhere_to_keep_a_key_can_resume(proof):
    (proof.parent / "mine").write_text("a file, where the folder should be")
    jsbound.lower_bound(FT06, target=54, workers=1, proof=proof)
    assert resume(FT06, proof).certified


def test_a_replay_ends_at_the_time_limit(proof, monkeypatch):
    shutil.copyfile(STORED, proof)
    with monkeypatch.context() as patch:
        patch.setattr(_check, "_LEAST_REPLAY_SECONDS", 0)
        patch.setattr(_check, "_POLL_SECONDS", 0)
        with pytest.raises(InputError, match="the time limit came first"):
            resume(ORB01, proof, time_limit=0)
    assert proof.read_bytes() == STORED.read_bytes()
    assert resume(ORB01, proof, time_limit=0).lower_bound > 1000


def test_a_real_shop_resumes_from_each_checkpoint_of_a_stored_file(proof):
    folder = Path(__file__).parents[1] / "checker"
    shop = jsbound.read(folder / "real-shop.json")
    header, records = unpack((folder / "real-shop-v2.proof").read_bytes())
    records = [record for record in records if record[0] not in b"CE"]
    for kept in range(1, len(records) + 1):
        proof.write_bytes(pack(header, [*records[:kept], CHECKPOINT]))
        result = resume(shop, proof, incumbents=[])
        assert (result.lower_bound, result.value, result.certified) == (51, 51, True)
        assert jsbound.check(shop, proof).optimal
    assert result.history[0].source == "resume" and not result.nodes
    raised = [[kind, value + (kind in b"TB"), body] for kind, value, body in records]
    proof.write_bytes(pack(header, [*(each for each in raised if each[0] != b"S"), CHECKPOINT]))
    with pytest.raises(InputError, match="does not pass the check"):
        resume(shop, proof, incumbents=[])


@pytest.mark.parametrize("time", [0, 2, 2**61])
def test_true_nogoods_with_odd_times_on_a_choice_cut_off_no_schedule(proof, time):
    jobs = [Job([Operation(options=[("A", 2), ("B", 3)])])] * 4
    shop = {"jobs": jobs, "downtime": {}}
    trees = [node for v in range(4, 12) for node in [(2 * v + (time == 0), time), CLOSED, OPEN]]
    proof.write_bytes(pack(Reference(shop).header(), [[b"T", 12, encode(trees)], CHECKPOINT]))
    instance = jsbound.Instance.from_jobs(jobs)
    assert resume(instance, proof, incumbents=[]).lower_bound == 6
    assert jsbound.check(instance, proof).optimal
