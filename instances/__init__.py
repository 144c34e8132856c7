"""The classic benchmark instances, and Taillard's generator."""

from jsbound.instances._catalogue import load, names
from jsbound.instances._taillard import taillard

__all__ = ["load", "names", "taillard"]
