"""Fail unless a wheel has just the files that git has in the packages:  check_wheel.py WHEEL"""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
LEFT_OUT = "jsbound/plain/lean/"  # the verified checker is built from a clone


def expected() -> set[str]:
    setup = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    names = set()
    for package, folder in setup["tool"]["setuptools"]["package-dir"].items():
        listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT / folder, text=True)
        names |= {f"{package.replace('.', '/')}/{name}" for name in listing.split("\0") if name}
    return {name for name in names if not name.startswith(LEFT_OUT)}


def main(wheel: str) -> None:
    with zipfile.ZipFile(wheel) as archive:
        found = {name for name in archive.namelist() if ".dist-info/" not in name}
    wanted = expected()
    faults = [f"the wheel lacks {name}" for name in sorted(wanted - found)]
    faults += [f"the wheel should not have {name}" for name in sorted(found - wanted)]
    if faults:
        sys.exit("\n".join([*faults, "see `packages` and `package-data` in pyproject.toml"]))


if __name__ == "__main__":
    main(sys.argv[1])
