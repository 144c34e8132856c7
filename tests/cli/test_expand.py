from pathlib import Path

import pytest

from jsbound.plain import plain_check, plain_check_real

pytestmark = pytest.mark.slow


@pytest.fixture
def proved(cli):
    assert cli("solve shop.csv --proof shop.proof --workers 1").status == 0
    return cli("check shop.csv shop.proof --json").json["lower_bound"]


def test_a_table_is_checked_through_its_standard_form(cli, proved):
    written = cli("expand shop.csv shop.proof shop.plain.gz --json").json
    assert written["lower_bound"] == written["value"] == proved and not written["infeasible"]
    assert cli("check shop.csv shop.plain.gz --json").json["optimal"]
    assert cli("convert shop.csv shop.txt --to standard").status == 0
    assert plain_check.main(["shop.txt", "shop.plain.gz"]) == 0


def test_only_the_proof_goes_to_standard_output(cli, proved):
    cli("expand shop.csv shop.proof shop.plain")
    ran = cli("expand shop.csv shop.proof -")
    assert (ran.status, ran.out) == (0, Path("shop.plain").read_text()) and "wrote" in ran.err


def test_a_certificate_that_does_not_hold_is_rejected(cli, proved):
    Path("cut.proof").write_bytes(Path("shop.proof").read_bytes()[:-5])
    for line in ("ft06 shop.proof", "shop.csv cut.proof", "shop.csv shop.csv"):
        ran = cli(f"expand {line} out")
        assert ran.status == 1 and "rejected: " in ran.out and not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("shop.csv shop.proof shop.proof", "is an input"),
        ("shop.csv shop.proof shop.csv", "is an input"),
        ("shop.csv absent out", "cannot read absent"),
        ("shop.csv shop.proof - --json", "--json needs"),
        ("- - out", "standard input"),
    ],
)
def test_bad_arguments_are_named(cli, proved, line, cause):
    ran = cli(f"expand {line}")
    assert ran.status == 2 and cause in ran.err


@pytest.mark.parametrize(
    ("flag", "module"), [("", plain_check), ("--real-shops", plain_check_real)]
)
def test_a_copy_of_a_checker_is_the_file_itself(cli, flag, module):
    source = Path(module.__file__)
    assert cli(f"plain-checker {flag}").status == 0
    assert Path(source.name).read_bytes() == source.read_bytes()
    assert cli(f"plain-checker - {flag}").out == source.read_text()
