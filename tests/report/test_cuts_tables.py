import pytest

from jsbound import InputError, Instance, compare_cuts, write_report


@pytest.fixture(scope="module")
def comparison():
    return compare_cuts(Instance.from_jobs([[(0, 1)], [(0, 2)]]), "cuts1", workers=1)


@pytest.mark.parametrize("ending", ["tex", "md"])
def test_each_table_can_be_written_alone(comparison, ending, tmp_path):
    files = [tmp_path / f"{name}.{ending}" for name in ("v1.2", "a.details", "a.Overview")]
    for file in files:
        write_report(comparison, file)
    whole, details, overview = (file.read_text() for file in files)
    assert whole == f"{details}\n{overview}"
    assert "optimum" in overview and "optimum" not in details
    assert sorted(tmp_path.iterdir()) == sorted(files)


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.solvers.tex", {}, "no table 'solvers', only details, overview"),
        ("a.html", {}, "end its name in .csv"),
        ("a.tex", {"proof": "p"}, "not of a comparison"),
    ],
)
def test_a_refusal_keeps_the_old_file(comparison, name, options, cause, tmp_path):
    (tmp_path / name).write_text("kept")
    with pytest.raises(InputError, match=cause):
        write_report(comparison, tmp_path / name, **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["kept"]
