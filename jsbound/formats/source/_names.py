"""The names that options take, apart from the readers so that `--help` need not load those."""

WRITABLE = (
    *("standard", "or-library", "industrial", "taillard", "flexible"),
    *("json", "jsplib", "job-shop-lib", "csv", "tsv"),
)
READABLE = (
    *WRITABLE,
    *("xlsx", "python", "minizinc", "ampl", "numpy"),
    *("labelled", "duration-first", "transposed", "times-by-machine"),
    *("assembly", "open-shop", "flow-shop", "flow-shop-transposed"),
)
COLUMN_ROLES = (
    *("job", "machine", "duration", "step", "name", "release", "deadline", "due"),
    *("wait", "after", "before", "with", "order", "weight", "downtime", "route"),
    *("max_wait", "blocking", "start", "family", "capacity"),
    *("product", "quantity", "setup", "piece", "remaining"),
)
SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
"""In each unit that durations can have beside calendar dates."""
TABLE_FORMATS = ("csv", "tsv", "xlsx")
ROLES = ("job", "machine", "duration")
"""Those that every table of operations has."""
