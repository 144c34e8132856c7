"""A file that cannot be read in exactly one way is refused, with the place and the cause."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import pytest
from shop_files import WORKSHOP, workbook, zipped

import jsbound
from jsbound import InputError
from jsbound.formats import instance_text
from jsbound.formats.syntax._unpack import MAX_BYTES

RECORD = {"job": 0, "operation": 0, "machine": 0, "duration": 1}
MATRICES = {"duration_matrix": [[1, 2]], "machines_matrix": [[0, 1]]}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("2 2\n0 3 1 -2\n1 4 0 1\n", "line 2: the duration '-2' is negative"),
        ("2 2\n0 3 1 2\n1 x 0 1\n", "line 3: the duration is 'x', not a number"),
        ("2 2\n0 3 1 2\n1 nan 0 1\n", "line 3: the duration is 'nan'"),
        ("2 2\n0 3 1\n1 4 0 1\n", "line 2: 3 numbers do not make pairs"),
        ("2;2\n0;;1;;0;5\n1;4;0;1\n", "line 2: the duration is missing"),
        ("2 2\n0 3 1.5 2\n1 4 0 1\n", "line 2: the machine is '1.5'"),
        ("2 2\n0 3 1 2\n1 4 5 1\n", "line 3: there is a machine 5, but the header says 2"),
        ("2 2\n0 3 1 2\n1 4 2 1\n", "line 3: machines 0 and 2 both occur"),
        ("3 2\n0 3 1 2\n\n1 4 0 1\n", "line 4: the header says 3 jobs, but there are only 2"),
        ("1 2\n0 3 1 2\n1 4 0 1\n", "line 3: the header says 1 job, but there are 2 rows"),
        ("2 2\n0 3 1 2\nsee below\n1 4 0 1\n", "line 3: .*'see below' is not a row of numbers"),
        ("1 2\n0 3 1 2\nDue dates\n5 9\n", "line 3: .* 2 values for 1 job"),
        ("2 3 0 1\n0 3 1 2\n1 4 0 1\n", "line 1: expected the numbers of jobs and machines"),
        ("2 2\n0 3 1 2 -1 -1\n1 4\n", "line 3: unlike others, this job lacks its -1 -1"),
        ("2 3\n5 4 6\n7 8 9\n1 2 3\n", "line 4: .*row of machines, but there is only 1"),
        ("2 3\nTimes\n5 4 6\n7 8\nMachines\n1 2 3\n3 2 1\n", "line 4: .*this row has 2"),
        ("2 3\n5 4 6\n7 8 9\n1 2 3\n1 1 3\n", "line 5: this job does not visit each machine once"),
        ("1 1\n0 0.1234567891\n", "line 2: .*more than 9 decimals"),
        ("1 1\n0 " + "9" * 30, "line 2: .*past the limit"),
        ("1 1\n0 " + "9" * 5000, "line 2: "),
        ("1 1\n" + f"0 {2**60} " * 2, "add up to more than the limit"),
        ("job,op,machine,load\n0,0,1,5\n0,1,2,4\n1,0,2,7\n", "no column gives the duration"),
        ("0 0 1 5\n0 1 2 4\n1 0 2 7\n1 1 0 3\n", "line 1: expected the numbers of jobs"),
        ("2 2\n0 3 1 2\n1 4 0 1\nWeights\n1 2\n", "'Weights' may ask for a sum"),
        ("2 2\n0 3 1 2\n1 4 0 1\nCosts\n1 2\n", "line 5: the numbers under 'Costs'"),
        ("# no-wait\n1 1\n0 3\n", "a variant with maximal waits"),
        ("1 1\n0 3\n# job 0 is released at 6\n", "dates given in prose"),
        ("2 3\n15 0 14 0\n12 1\n", "each duration stands before its machine"),
        ("3 2\n1 5 2 6 3 7\n1 3 3 4\n", "counts swapped"),
        ("4 1\nTimes\n5\nMachines\n1\n", "cut off"),
        ('{"times": [[1, 2]], "machines": [[0, x]]}', "not valid JSON"),
        (json.dumps(MATRICES | {"about": [{"setup": 4}]}), "set-up times"),
        ("1 900000\n0 1\n", "900,000 machines cannot be right"),
        (b"1 1\n0 5\0\0\0\0" + b" " * 99, "line 2: there is a NUL byte"),
        ("Dear all,\nhere it is.\n", "line 1: expected the numbers of jobs and machines, JSON"),
        (" \n", "it is empty"),
        ('{"data": [\n{"job": 0,\n', "line 3: this is not valid JSON .*cut off"),
        ('{"data": [{"job": 0, "job": 1}]}', "the key 'job' twice"),
        (json.dumps({"data": [RECORD | {"duration": -1}]}, indent=0), "record 1: .*negative"),
        (json.dumps({"data": [RECORD], "precedences": [[0, 1]]}), "gives precedences"),
        (json.dumps({"data": [RECORD], "jobs": 2}), '"jobs" is 2'),
        (json.dumps(MATRICES | {"machines_matrix": [[0]]}), "job 0: 1 machine for 2 durations"),
        (json.dumps({"shop": 1}), 'expected "jobs" with'),
        (gzip.compress(WORKSHOP.encode())[:-9], "cut off or damaged"),
        (zipped({"a": WORKSHOP})[:-9], "cut off or damaged"),
        (zipped({"a": WORKSHOP}, zipfile.ZIP_BZIP2), "unusual compression"),
        (zipped({"xl/workbook.xml": "<"}), "workbook is cut off or damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
    ],
    ids=lambda value: value[:40] if isinstance(value, str) else "bytes",
)
def test_a_refusal_names_the_file_the_line_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"shop[,:] .*{message}"):
        read(content)


def test_neutral_extras_in_json_change_nothing(read):
    extras = {"release_dates_matrix": [[0, 0]], "deadlines_matrix": [[None, None]]}
    assert read(json.dumps(MATRICES | extras)).jobs == [[(0, 1), (1, 2)]]


def test_where_two_readings_fit_and_differ_both_are_named(read):
    text = "2 4\n1 1 2 5\n1 1 3 7\n"
    with pytest.raises(InputError, match=r"--format standard.*--format flexible"):
        read(text)
    assert read(text, format="standard").jobs[0] == [(1, 1), (2, 5)]
    assert read(text, format="flexible").jobs[0] == [(2, 5)]


@pytest.mark.parametrize("format", ["standard", "industrial", "taillard", "jsplib", "job-shop-lib"])
def test_a_file_cut_anywhere_before_its_last_number_is_refused(read, format):
    text = instance_text(jsbound.load("ft06"), format).rstrip()
    for length in range(0, len(text) - 1, 1 if len(text) < 400 else 11):
        with pytest.raises(InputError):
            read(text[:length])


def test_bad_options_and_paths_are_refused(read, tmp_path):
    for options in [{"format": "yaml"}, {"encoding": "nope"}, {"decimal": ";"}, {"format": "xlsx"}]:
        with pytest.raises(InputError):
            read(WORKSHOP, **options)
    for path in (tmp_path, tmp_path / "missing", None):
        with pytest.raises(InputError):
            jsbound.read(path)


@pytest.mark.parametrize("content", ["1 1\n" + "0 1 " * 6, WORKSHOP, "[[" + "[0, 1], " * 6 + "]]"])
def test_more_operations_than_the_limit_are_refused(read, monkeypatch, content):
    assert read(content).num_operations == 6
    monkeypatch.setattr("jsbound.formats.source._source.MAX_OPERATIONS", 5)
    with pytest.raises(InputError, match="more operations than the limit"):
        read(content)


CAPPED = """
import resource, sys, jsbound, python_calamine, chardet
jsbound.read
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 2**20,) * 2)
for path in sys.argv[1:]:
    try:
        jsbound.read(path)
    except jsbound.InputError as error:
        print(error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap needs Linux")
def test_a_file_past_a_limit_is_refused_under_a_memory_cap(tmp_path):
    nested = b"1 1\n0 1\n"
    for _ in range(4):
        nested = gzip.compress(nested)
    claims_much = bytearray(zipped({"a": "1 1\n0 1\n"}))
    size_at = claims_much.index(b"PK\x01\x02") + 24
    claims_much[size_at : size_at + 4] = (MAX_BYTES + 1).to_bytes(4, "little")
    sheet = zipfile.ZipFile(io.BytesIO(workbook([["job"], [1]])))
    far = {name: sheet.read(name).replace(b'"A2"', b'"XFD1048576"') for name in sheet.namelist()}
    files = {
        "bytes": b"",
        "gzip": gzip.compress(bytes(2**23)) * (MAX_BYTES // 2**23 + 1),
        "zip": bytes(claims_much),
        "archives": nested,
        "json": b"[" * 100_000,
        "header": b"1000000000 1000000000\n0 1\n",
        "sheet": zipped(far),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    with open(tmp_path / "bytes", "wb") as sparse:
        sparse.truncate(MAX_BYTES + 1)
    run = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    for name, line in zip(files, run.stdout.splitlines(), strict=True):
        assert line.startswith(name) and "limit" in line and "memory" not in line
