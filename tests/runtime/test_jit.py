import subprocess
import sys

CALLER = """
from jsbound.runtime._jit import kernel
from jsbound_callee import value

@kernel
def entry():
    return value()
"""
CALLEE = """
from jsbound.runtime._jit import inline

@inline
def value():
    return {}
"""


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    script = "from caller import entry; print(entry(), len(entry.stats.cache_hits))"
    answers = []
    for value in (1, 1, 2):
        (tmp_path / "jsbound_callee.py").write_text(CALLEE.format(value))
        run = subprocess.run([sys.executable, "-Bc", script], cwd=tmp_path, capture_output=True)
        answers.append(run.stdout.split())
    assert answers == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
