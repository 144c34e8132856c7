"""Whatever happens to the checker's compile cache, it runs the code of its present source."""

import runpy
from pathlib import Path

import numba
import pytest

import jsbound
from jsbound.checker import _jit, _trees

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


@pytest.fixture
def compiled(tmp_path, monkeypatch):
    """Call, as a new process would, a function that returns a constant of its source."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def compiled(answer):
        (tmp_path / "rule.py").write_text(f"ANSWER = {answer}\ndef rule(): return ANSWER\n")
        rule = runpy.run_path(str(tmp_path / "rule.py"), run_name=__name__)["rule"]
        entry = _jit.entry(rule)
        return entry(), bool(entry.stats.cache_hits)

    return compiled


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-9], lambda data: data[:999] + b"?" + data[1000:]],
    ids=["empty", "short", "changed"],
)
def test_a_damaged_cache_is_rebuilt(tmp_path, compiled, damage):
    assert [compiled(1), compiled(1)] == [(1, False), (1, True)]
    for file in tmp_path.glob("cache/*/*"):
        file.write_bytes(damage(file.read_bytes()))
    assert [compiled(1), compiled(1)] == [(1, False), (1, True)]


def test_a_failed_write_ends_no_check_and_leaves_no_stale_code(tmp_path, compiled, monkeypatch):
    def full_disk(draft, path):
        raise OSError(28, "No space left on device")

    assert compiled(1) == (1, False)
    with monkeypatch.context() as patch:
        patch.setattr("os.replace", full_disk)
        assert compiled(2) == (2, False)
    assert compiled(2) == (2, False)
    assert len(list(tmp_path.glob("cache/*/*"))) == 1


def test_other_trouble_is_not_blamed_on_the_certificate(monkeypatch):
    def trouble(*arguments):
        raise OSError(24, "Too many open files")

    monkeypatch.setattr(_trees, "survey", trouble)
    with pytest.raises(OSError, match="Too many open files"):
        jsbound.check(jsbound.load("ft10"), Path(__file__).with_name("ft10-v1.proof"))
