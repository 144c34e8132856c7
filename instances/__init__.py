"""The classic benchmark instances (`_catalogue.py`), and Taillard's generator."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.instances._catalogue import load, names, names_with_total, suggestion
    from jsbound.instances._sets import AUTHORS, SETS, catalogue_name, family_of
    from jsbound.instances._taillard import taillard
else:
    __getattr__ = load_on_use(__name__)

__all__ = ["load", "names", "taillard"]
