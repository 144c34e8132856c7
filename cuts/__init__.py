"""Cutting planes. To add a family of your own, write a `Family` and name it in a pool."""

from jsbound.cuts._family import Cut, Family, Machine, Point

__all__ = ["Cut", "Family", "Machine", "Point"]
