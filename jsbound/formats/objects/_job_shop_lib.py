"""job-shop-lib's `JobShopInstance`, by way of the document that its JSON would hold."""

from collections.abc import Collection
from typing import Any

from jsbound.formats.layouts import routing_of
from jsbound.formats.objects._fields import refuse, refuse_unknown, waiver
from jsbound.formats.source import Source, Title, phrases_in, quoted
from jsbound.formats.syntax import content_of
from jsbound.formats.tables import Routing

_MATRICES = {"duration": "duration_matrix", "machines": "machines_matrix"}
_DATES = {"release_date": 0, "deadline": None, "due_date": None}
"""With the value that says nothing. Early releases have none of them."""
_OF_OPERATION = {*_MATRICES, *_DATES, "job_id", "position_in_job", "operation_id"}
_OF_INSTANCE = ("jobs", "name", "metadata", "set_operation_attributes")


def read_job_shop_lib(source: Source, instance: Any) -> tuple[Routing, Collection[str]]:
    refuse_unknown(source, None, instance, _OF_INSTANCE)
    for job, operations in enumerate(instance.jobs):
        for index, operation in enumerate(operations):
            refuse_unknown(source, f"job {job}, operation {index}", operation, _OF_OPERATION)

    # Not from `to_dict`, whose matrices are cached, and so miss a later change to an operation.
    def matrix(field: str) -> list[list[Any]]:
        return [[getattr(each, field, _DATES.get(field)) for each in job] for job in instance.jobs]

    document: dict[str, Any] = {key: matrix(field) for field, key in _MATRICES.items()}
    for field, default in _DATES.items():
        dates = matrix(field)
        if any(date != default for row in dates for date in row):
            document[f"{field}s_matrix"] = dates
    for key, value in instance.metadata.items():
        _leave_out_metadata(source, key, value)
    routing = routing_of(source, content_of(source, document | {"name": instance.name}))
    return routing, set(routing.machine_names)


def _leave_out_metadata(source: Source, key: str, value: Any) -> None:
    """The library acts on none of it, but a user's own code may."""
    names_variant, _ = phrases_in(f"{key} {value}" if isinstance(value, str) else key)
    is_doubtful = value is not None and (Title(key).hint or names_variant)
    if is_doubtful and key not in source.options.ignore_columns:
        cause = f"the metadata {quoted(key)} may change the problem, though job-shop-lib ignores it"
        refuse(source, None, f"{cause}; {waiver(key)}")
    else:
        source.unused.append(("key", key))
