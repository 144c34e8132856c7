"""The one name that the catalogue has for each spelling of an instance."""

from jsbound.instances._published import FAMILY_OF, published_name
from jsbound.instances._variants import variant_in


def catalogue_name(spelling: str) -> str | None:
    """As `ft10` for `MT10`, and `tardiness-orb01-1.5` for `tardiness-orb1-1.50`."""
    spelling = spelling.strip().lower()
    if not (variant := variant_in(spelling)):
        return published_name(spelling)
    base = published_name(variant.base)
    if base is None or FAMILY_OF[base].archive == "flexible":
        return None
    return variant._replace(base=base).name
