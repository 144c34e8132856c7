"""Fuzz the readers of instances and schedules.

    pip install atheris
    mkdir corpus && python tests/fuzz/fuzz_parsers.py corpus -max_total_time=600 -max_len=2000

The first byte of an input chooses the reader and its options. Keep each finding as a case in
tests/formats/test_refusals.py.
"""

import io
import sys
import zipfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["jsbound.formats"]):
    from jsbound import InputError, Instance
    from jsbound.formats import READABLE, WRITABLE, instance_text, parse_schedule
    from jsbound.formats.instances._read import parse
    from jsbound.formats.source import Options, Source

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
from shop_files import workbook, zipped
from truth import makespan_of

JOBS = [[(0, 3), (1, 2)], [(1, 4), (0, 0), (0, 1)], [(1, 2)]]
SHOP = Instance.from_jobs(JOBS)
TITLES = ["job", "step", "machine", "duration"]
BOOK = zipfile.ZipFile(io.BytesIO(workbook([TITLES, ["A", 1, "Saw", 2.5], ["A", 2, "Mill", 1]])))
SHEET = "xl/worksheets/sheet1.xml"
SCHEDULE, WORKBOOK = 0, 1


def one_input(data):
    mode, option = divmod(data[0] if data else 0, 64)
    body = data[1:]
    try:
        if mode == SCHEDULE:
            timetable = parse_schedule(SHOP, Source("fuzz"), body)
            a, b, c, d, e = timetable.left_shifted().tolist()
            assert makespan_of(JOBS, [[a, b], [c, c + 4, d], [e]]) <= timetable.makespan
            return
        if mode == WORKBOOK:
            body = zipped({name: BOOK.read(name) for name in BOOK.namelist()} | {SHEET: body})
        format = READABLE[option] if option < len(READABLE) else None
        picks = ["2"] if option == 63 else []
        instance = parse(Source("fuzz", options=Options(format=format), picks=picks), body)
    except InputError:
        return
    again = parse(Source("again"), instance_text(instance, "job-shop-lib").encode())
    assert again.jobs == instance.jobs


def seeds():
    square = Instance.from_jobs([[("Saw", 3), ("Mill", 2.5)], [("Mill", 4), ("Saw", 1)]])
    texts = [instance_text(square, format).encode() for format in WRITABLE]
    texts += [
        texts[1] * 2,
        zipped({"a.txt": texts[0], "b.txt": texts[0]}),
        b"2 2\n5 4\n3 7\n1 2\n2 1\n",
        b"2 2 1\n1 1 1 4\n2 1 2 5 1 1 2\n",
        b'Title;;\nJob;Op;Machine;Time;Release;Qty\nT\xfcr;O2;"M1";0,25;0;1\n;O1;M2;1.200,5;;\n',
        "job machine duration\nA M1/M2 1e3\n\nTotal 5".encode("utf-16"),
    ]
    yield from (b"\xa0" + text for text in texts)
    yield b"\x60" + BOOK.read(SHEET)
    for schedule in [
        b"makespan 8\n0 4\n0 4 4\n6\n",
        b"M0: 0 1\nM1: 1 0 2\n",
        b'{"makespan": 8, "starts": [[0, 4], [0, 4], [6]], "job_sequences": [[0, 1], [1, 0, 2]]}',
        b"job,machine,start,end\n0,0,0,3\n0,1,4,6\n1,1,0,4\n1,0,4,5\n2,1,6,8\n",
    ]:
        yield b"\0" + schedule


if __name__ == "__main__":
    if len(sys.argv) > 1 and Path(sys.argv[1]).is_dir():
        for number, seed in enumerate(seeds()):
            Path(sys.argv[1], f"seed-{number}").write_bytes(seed)
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
