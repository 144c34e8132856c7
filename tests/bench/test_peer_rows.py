"""What the benchmark concludes from outcomes, also of real shops. No solver runs here."""

import pytest

from jsbound import Instance, Operation
from jsbound.bench import Settings, _peer, peer_table, read_results, write_results
from jsbound.bench._peer_rows import Outcome, PeerRow, summary

SETTINGS = Settings(20.0, 1, 0, True)
INFEASIBLE = Outcome(False, None, None, 1.0, 1.0, 0, None, True)


def outcome(lower, value, seconds=1.0):
    return Outcome(lower == value is not None, lower, 99, seconds, seconds, 0, value, False)


def row(ours, peer=None, known=(None, None)):
    return PeerRow("orders", "00", ours, True, 0.1, 0.1, 100, peer, "lateness", *known)


@pytest.mark.parametrize(
    ("measured", "alarm"),
    [
        (row(outcome(-3, -3), outcome(-5, 0), (-3, -3)), None),
        (row(outcome(-3, None), outcome(None, None)), None),
        (row(INFEASIBLE, INFEASIBLE), None),
        (row(outcome(1, 1), outcome(-2, 0)), "the bound is above another solver's lateness"),
        (row(outcome(-1, -1), known=(0, 4)), "the lateness is below another solver's bound"),
        (row(INFEASIBLE, outcome(0, 0)), "another solver has a schedule"),
        (row(outcome(0, 0), INFEASIBLE), "another solver calls the shop infeasible"),
    ],
)
def test_zero_and_negative_values_count_in_alarms(measured, alarm):
    assert measured.alarm == alarm and not measured.record


def test_infeasibility_is_a_proof_and_a_lateness_has_no_ratio(tmp_path):
    rows = [row(INFEASIBLE, INFEASIBLE), row(outcome(-4, 0), outcome(None, 2), (-6, 0))]
    totals = summary(rows)
    assert (totals["proved"], totals["proved_by_cp_sat"], totals["records"]) == (1, 1, 1)
    assert totals["lower_bound_ratio"] is totals["makespan_ratio"] is None
    lines = [line.split() for line in peer_table(rows).text().splitlines()]
    assert lines[1][:4] == ["orders", "lateness", "infeasible", "1.000"]
    assert lines[2][2:4] == ["-4..0", "-6..0"] and "..2" in lines[2]
    write_results(tmp_path / "r.json", SETTINGS, rows)
    assert read_results(tmp_path / "r.json", SETTINGS) == rows


@pytest.mark.parametrize(
    ("tuned", "default", "limits", "better"),
    [
        (outcome(5, 9, 20), outcome(8, 8, 3), [20, 20], outcome(8, 8, 3)),
        (outcome(8, 8, 2), outcome(5, 9, 2), [20, 2], outcome(8, 8, 2)),
        (outcome(5, 9, 20), outcome(7, None, 20), [20, 20], outcome(7, 9, 20)),
    ],
)
def test_with_a_choice_of_machines_the_peer_is_its_better_setting(
    tuned, default, limits, better, monkeypatch
):
    given = []

    def measure(solver, instance, settings):
        given.append(settings.time_limit)
        return tuned if solver is _peer._cp_sat else default

    monkeypatch.setattr(_peer, "_measure", measure)
    flexible = Instance.from_jobs([[Operation(options=[(0, 8), (1, 9)])]])
    assert _peer._peer(flexible, SETTINGS) == better and given == limits
    assert _peer._peer(Instance.from_jobs([[(0, 8)]]), SETTINGS) == tuned and len(given) == 3


@pytest.mark.parametrize(
    ("ours", "note"),
    [
        (outcome(3, 9), None),
        (outcome(4, 9), "record bound"),
        (outcome(3, 8), "record lateness"),
        (outcome(4, 8), "record bound and lateness"),
        (outcome(None, None), None),
    ],
)
def test_either_bound_can_be_a_record(ours, note):
    measured = row(ours, known=(3, 9))
    assert measured.record == bool(note)
    assert peer_table([measured]).cells[1][-1] == (note or "0")
