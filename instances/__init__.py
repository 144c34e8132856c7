"""The benchmark instances by name (`_catalogue.py`), their sets, and generators of random shops."""

from jsbound.instances._catalogue import load, names_like, source_of
from jsbound.instances._flexible import flexible
from jsbound.instances._names import catalogue_name
from jsbound.instances._sets import SETS, members_of, names, suggestion
from jsbound.instances._taillard import taillard

__all__ = ["flexible", "load", "names", "taillard"]
