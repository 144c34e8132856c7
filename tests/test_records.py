"""The folder records/, and the script that keeps it."""

import importlib.util
import json
import os
import shutil
from pathlib import Path

import pytest
from forgery import pack, unpack

import jsbound
from jsbound.checker import claims_of

FOLDER = Path(__file__).parents[1] / "records"
spec = importlib.util.spec_from_file_location("tabulate", FOLDER / "tabulate.py")
tabulate = importlib.util.module_from_spec(spec)
spec.loader.exec_module(tabulate)


def agreeing_entries(folder):
    """Bounds are read and not replayed, which `jsbound check records` does."""
    entries = tabulate.read_entries(folder)
    readme = (folder / "README.md").read_text(encoding="utf-8")
    assert tabulate.TABLE.search(readme)[0] == tabulate.table_of(entries)
    assert all(entry.improves and tabulate.CHECK in entry.checkers for entry in entries)
    kept = [entry for entry in entries if entry.is_kept]
    assert sorted(folder.rglob("*.proof")) == sorted(folder / entry.file for entry in kept)
    assert sum(entry.size for entry in kept) <= tabulate.MOST_IN_ALL
    for entry in kept:
        assert entry.of(folder / entry.file) == entry
        with (folder / entry.file).open("rb") as stream:
            claims = claims_of(jsbound.load(entry.instance), stream)
            assert (claims.bound, claims.makespan) == (entry.lower_bound, entry.makespan)
    return entries


def test_the_table_and_the_files_agree():
    assert agreeing_entries(FOLDER)


@pytest.fixture
def add(tmp_path, monkeypatch, capsys):
    """Add certificates to records that are empty at first. Return the entries, and the errors."""
    monkeypatch.chdir(tmp_path)
    (folder := Path("records")).mkdir()
    shutil.copy(FOLDER / "README.md", folder)
    (folder / "records.json").write_text("[]")

    def add(file, lower, upper, *more):
        entry = {"instance": Path(file).stem, "lower_bound": lower, "upper_bound": upper}
        Path("bks.json").write_text(json.dumps([entry]))
        options = ["--reference", "bks.json", "--command", f"{Path(file).parent} {{}}", *more]
        status, errors = tabulate.main([*options, file], folder), capsys.readouterr().err
        assert status == bool(errors)
        return agreeing_entries(folder), errors

    return add


def certify(path, target=None):
    Path(path).parent.mkdir()
    instance = jsbound.load(Path(path).stem)
    if target:
        jsbound.lower_bound(instance, target=target, proof=path, workers=1)
    else:
        jsbound.solve(instance, proof=path, workers=1)
    return path


def rewrite(source, path, change):
    header, records = unpack(Path(source).read_bytes())
    Path(path).parent.mkdir()
    Path(path).write_bytes(pack(header, change(records)))
    return path


@pytest.mark.slow
def test_only_a_true_certificate_that_beats_the_published_bounds_is_kept(add, monkeypatch):
    bound = certify("bound/ft10.proof", 900)
    forged = rewrite(
        bound, "forged/ft10.proof", lambda x: [[k, v + 29 * (k in b"TB"), b] for k, v, b in x]
    )
    assert "does not beat the published 900..930" in add(bound, 900, 930)[1]
    assert "contradicts" in add(bound, 880, 890)[1]
    assert "check rejects it" in add(forged, 900, 930)[1]
    with monkeypatch.context() as patch:
        patch.setitem(tabulate.HIGHER_BOUNDS, "ft10", 900)
        assert add(bound, 899, 930)[0] == []
    [entry], errors = add(bound, 899, 930)
    assert (entry.lower_bound, entry.improves, errors) == (900, ["bound"], "")
    assert jsbound.check(jsbound.load("ft10"), "records/ft/ft10.proof").lower_bound == 900
    assert add(bound, 899, 930) == ([entry], "")

    shutil.copy(forged, "records/ft/ft10.proof")
    with pytest.raises(SystemExit):
        add(bound, 899, 930)


@pytest.mark.slow
def test_the_best_bound_and_schedule_are_joined_and_a_large_proof_is_listed(add, monkeypatch):
    optimum, bound = certify("optimum/ft10.proof"), certify("bound/ft10.proof", 860)
    no_schedule = rewrite(bound, "bare/ft10.proof", lambda x: [r for r in x if r[0] != b"S"])
    with monkeypatch.context() as patch:
        patch.setattr(tabulate, "MOST_BYTES", 1500)
        schedule, large = add(optimum, 850, 931)[0]
        assert (schedule.lower_bound, schedule.makespan, large.lower_bound) == (None, 930, 930)
        assert large.sha256 in Path("records/README.md").read_text()
        joined, _ = add(no_schedule, 850, 931)[0]
    assert (joined.bound_command, joined.schedule_command) == ("bare ft10", "optimum ft10")
    verdict = jsbound.check(jsbound.load("ft10"), "records/ft/ft10.proof")
    assert (verdict.lower_bound, verdict.makespan) == (860, 930)


@pytest.mark.slow
@pytest.mark.skipif("JSBOUND_LEAN_CHECKER" not in os.environ, reason=".ci/lean builds the checker")
def test_a_flexible_record_passes_through_lean_from_its_published_file(add):
    lean = "--lean", os.environ["JSBOUND_LEAN_CHECKER"], "--instances", "."
    proof = certify("new/mk01.proof")
    jsbound.write(jsbound.load("mk02"), "mk01.fjs")
    assert add(proof, 39, 40, *lean)[0] == []
    assert tabulate.LEAN not in add(proof, 39, 40)[0][0].checkers
    jsbound.write(jsbound.load("mk01"), "mk01.fjs")
    assert tabulate.LEAN in add(proof, 39, 40, *lean)[0][0].checkers
