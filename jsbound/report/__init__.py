"""Pictures, pages and tables of results. Begin with `_report.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.report._columns import markdown_table, text_table
    from jsbound.report._cuts import as_text, cuts_format, write_cuts_report
    from jsbound.report._picture import picture
    from jsbound.report._report import report_format, write_report, write_report_for
else:
    __getattr__ = load_on_use(__name__)
