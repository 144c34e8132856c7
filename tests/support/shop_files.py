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


def meaning(instance):
    """All that makes up the problem, whether a date stands on a job or on its operations."""
    jobs = {}
    for job in instance.details:
        operations = [
            (
                list(operation.options) or [(operation.machine, operation.duration)],
                set(operation.with_),
                max(job.release or 0, operation.release or 0),
                min({job.deadline, operation.deadline} - {None}, default=None),
                set(operation.after),
                *(operation.wait, operation.max_wait, operation.blocking, operation.start),
                (operation.family or job.family) if "set-ups" in instance.features else None,
            )
            for operation in job.operations
        ]
        jobs[job.name] = job.order, job.due, operations
    downtime = {name: set(spans) for name, spans in instance.downtime.items()}
    tables = downtime, instance.capacity, instance.setups, instance.first_setups
    return instance.objective, tables, list(jobs.items())
