"""Tell a library's object by its class, and build the instance."""

from typing import Any

from jsbound.core import InputError, Instance
from jsbound.formats.objects._fields import library_class, package_of
from jsbound.formats.objects._instants import refuse_instants
from jsbound.formats.objects._job_shop_lib import read_job_shop_lib
from jsbound.formats.objects._pyjobshop import read_pyjobshop
from jsbound.formats.source import Source
from jsbound.formats.tables import instance_of

_READERS = {
    ("job_shop_lib", "JobShopInstance"): read_job_shop_lib,
    ("pyjobshop", "Model"): read_pyjobshop,
    ("pyjobshop", "ProblemData"): read_pyjobshop,
}
"""Each gives the canonical table, and the names of those resources that the library sequences."""


def instance_of_object(source: Source, thing: Any) -> Instance:
    kind = library_class(type(thing)) or type(thing)
    if not (reader := _READERS.get((package_of(kind), kind.__name__))):
        wanted = "PyJobShop's Model or ProblemData, or job-shop-lib's JobShopInstance"
        raise InputError(f"expected {wanted}, not a {kind.__name__}")
    source.label = f"the {kind.__name__}"
    routing, machines = reader(source, thing)
    instance = instance_of(routing, None)
    refuse_instants(source, instance, machines)
    return instance
