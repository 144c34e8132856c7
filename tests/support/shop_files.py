"""Small files, made by libraries other than jsbound's own writers."""

import io
import zipfile

WORKSHOP = """job,machine,duration
Frame,Saw,30
Frame,Drill,15
Door,Drill,20
Door,Saw,10
Door,Paint,25
Shelf,Paint,40
"""
WORKSHOP_JOBS = {
    "Frame": [("Saw", 30), ("Drill", 15)],
    "Door": [("Drill", 20), ("Saw", 10), ("Paint", 25)],
    "Shelf": [("Paint", 40)],
}


def named_jobs(instance):
    return {
        name: [(instance.machine_names[machine], duration) for machine, duration in job]
        for name, job in zip(instance.job_names, instance.jobs, strict=True)
    }


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(rows=None, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, cells in (sheets or {"Sheet1": rows}).items():
        sheet = book.create_sheet(name)
        for row in cells:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
