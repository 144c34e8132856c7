"""The formats' names, apart from their readers so that `--help` need not load those."""

WRITABLE = (
    *("standard", "or-library", "industrial", "taillard"),
    *("jsplib", "job-shop-lib", "csv", "tsv"),
)
READABLE = (*WRITABLE, "xlsx", "flexible")
