import math
import os

import pytest

from jsbound.runtime import _cores

V1 = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000\n"}, 1.5),
        ("0::/", {"cpu.max": "max 100000\n"}, math.inf),
        ("0::/a/b", {"a/cpu.max": "200000 100000", "a/b/cpu.max": "800000 100000"}, 2),
        ("0::/a", {"b/cpu.max": "100000 100000"}, math.inf),
        ("4:cpu,cpuacct:/docker/abc", {**V1, "cpu/cpu.cfs_quota_us": "50000\n"}, 0.5),
        ("1:cpu:/\n0::/", {**V1, "cpu/cpu.cfs_quota_us": "-1\n"}, math.inf),
        ("3:cpuset:/", {**V1, "cpu/cpu.cfs_quota_us": "50000\n"}, math.inf),
        ("0::/", {"cpu.max": ""}, math.inf),
        (None, {}, math.inf),
    ],
)
def test_the_quota_is_the_tightest_of_the_groups_above(tmp_path, membership, files, cores):
    texts = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    if membership:
        texts["proc/self/cgroup"] = membership + "\n"
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert _cores._quota(tmp_path) == cores


@pytest.mark.parametrize(("quota", "cores"), [(0.1, 1), (2.5, 3), (100, 64), (math.inf, 64)])
def test_a_quota_limits_the_usable_cores(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(_cores, "_quota", lambda _: quota)
    assert _cores.usable_cores() == cores
