"""What pyproject.toml asks of the environment."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
NEEDS = {need.name: need for need in map(Requirement, PROJECT["project"]["dependencies"])}


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("linux", "aarch64", "3.14", True),
        ("darwin", "arm64", "3.14", True),
        ("win32", "AMD64", "3.14", True),
        ("linux", "x86_64", "3.15", False),
        ("linux", "ppc64le", "3.12", False),
        ("win32", "ARM64", "3.13", False),
    ],
)
def test_or_tools_is_required_only_where_it_has_a_wheel(system, machine, python, has_wheel):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert NEEDS["ortools"].marker.evaluate(place) == has_wheel


def test_an_environment_with_numba_0_61_can_be_shared():
    assert "0.61.0" in NEEDS["numba"].specifier and "2.0.0" in NEEDS["numpy"].specifier


def test_an_untested_numba_is_kept_out():
    assert "0.99" not in NEEDS["numba"].specifier
