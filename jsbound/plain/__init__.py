"""Plain proofs, which a page of code checks. Begin with that page, `plain_check.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.plain._expansion import plain_text
    from jsbound.plain._verify import HEAD_BYTES, checker_source, is_plain_proof, verify_plain
else:
    __getattr__ = load_on_use(__name__)
