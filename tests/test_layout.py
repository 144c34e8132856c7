"""Which folder may import which."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "jsbound/core": [],
    "jsbound/formats": ["core"],
    "jsbound/proof": ["core"],
    "jsbound/checker": ["core._instance", "core._errors"],
    "instances": ["core", "formats"],
    "bnb": ["core", "proof"],
    "heuristics": ["core", "bnb"],
    "models": ["core"],
    "cuts": ["core", "proof", "models", "bnb"],
    "jsbound/solver": [
        *("core", "formats", "proof", "checker", "instances"),
        *("bnb", "heuristics", "models", "cuts"),
    ],
}


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield node.module


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    allowed = tuple(f"jsbound.{name}." for name in [Path(folder).name, *MAY_IMPORT[folder]])
    paths = list((ROOT / folder).glob("*.py"))
    assert len(paths) > 1
    for path in paths:
        for module in imports_of(path):
            if module.split(".")[0] in ("jsbound", *MAY_IMPORT):
                assert f"{module}.".startswith(allowed), f"{path} imports {module}"


def test_a_solve_and_its_check_load_no_other_solver(tmp_path):
    script = """
import sys, jsbound
instance = jsbound.load("ft06")
assert jsbound.solve(instance, proof="proof").makespan == 55
assert jsbound.check(instance, "proof").optimal
print(*{"pyomo", "highspy", "ortools", "matplotlib"} & set(sys.modules), end="")
"""
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")
