"""What every command says about the file that it read, and the options for reading it."""

from pathlib import Path

from jsbound import Instance, Operation
from jsbound.cli._options import ReadingOptions
from jsbound.formats import no_schedule


def test_the_first_job_is_shown_as_it_was_understood(cli):
    assert (
        "note: shop.csv: the first job is Frame: Saw 30, Drill 15\n" in cli("convert shop.csv").err
    )


def test_a_file_with_a_catalogue_name_and_other_content_gets_a_warning(cli):
    Path("ft10").write_text("2 1\n0 2\n0 3\n")
    assert "warning: ft10: this is not the catalogue's ft10" in cli("convert ft10").err
    assert cli("convert ft06 ft06.txt").status == 0
    assert "warning" not in cli("convert ft06.txt").err


def test_a_line_break_in_a_note_forges_no_line(cli):
    operation = '{"machine": "a\\nverified: b", "duration": 1, "x\\nverified: c": 1}'
    Path("odd.json").write_text(f'{{"d\\nverified: e": [{operation}]}}')
    ran = cli("convert odd.json out.json")
    assert ran.status == 0 and ran.err.count("verified") == 3
    assert all(line.startswith("note: ") for line in ran.err.splitlines())


def test_convert_applies_the_reading_options_and_drops_nothing(cli):
    Path("a.csv").write_text("Ref,Machine,Time,Due\nA,Saw,3,2031-05-02\n")
    line = "convert a.csv --column job=Ref --start 2031-05-01 --unit days"
    assert cli(line).json["jobs"][0]["due"] == 2
    assert cli(f"{line} --objective makespan --to json").json["objective"] == "makespan"
    refused = cli(f"{line} out.txt")
    assert refused.status == 2 and "cannot hold due dates" in refused.err
    assert not Path("out.txt").exists()
    assert "give ROLE=TITLE" in cli("convert a.csv --column Ref").err
    assert "no due dates" in cli("convert ft06 --objective lateness").err


def test_the_reading_options_can_be_typed_again():
    options = ReadingOptions(ignore_columns=["a b"], columns=["job=Ref"], unit="days")
    typed = ["--ignore-column", "a b", "--column", "job=Ref", "--unit", "days"]
    assert options.arguments() == typed


def test_flexible_shops_and_variants_are_known_by_name_and_by_content(cli):
    for name, file in [("mk01", "mk01.fjs"), ("tardiness-ft06-1.3", "tardiness-ft06-1.3.json")]:
        assert cli(f"convert {name} {file}").status == 0
        assert "warning" not in cli(f"instances {file}").err
    Path("mk01.fjs").rename("mk02.fjs")
    assert "not the catalogue's mk02: it is mk01" in cli("instances mk02.fjs").err
    late = cli("convert tardiness-ft06-1.3 --objective late-jobs").json
    assert late["objective"] == "late-jobs" and late["jobs"][0]["due"] == 33
    assert "named as lags-la21-0.5 is" in cli("convert lags-ft06").err


def test_the_sets_are_listed_and_a_folder_wins_over_a_new_one(cli):
    assert len(cli("instances --sets --json").json["sets"]["flexible"]) == 18
    rows = cli("instances capacity-ft-2,kacem --json").json["instances"]
    assert [row["jobs"] for row in rows] == [12, 20, 40, 4, 10, 10, 15]
    Path("flexible").mkdir()
    Path("shop.csv").rename("flexible/shop.csv")
    assert len(cli("instances flexible --json").json["instances"]) == 1


def test_infeasibility_is_put_down_to_the_limits_that_the_shop_has():
    def said(**fields):
        return no_schedule(Instance.from_jobs([[Operation("saw", 2, **fields), ("mill", 1)]]))

    assert said(deadline=1) == "no schedule meets the deadlines"
    assert said(start=0, max_wait=0) == "no schedule meets the fixed starts and the maximal waits"
    assert said(blocking=True) == "there is no schedule"
