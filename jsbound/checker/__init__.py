"""The trusted checker, which shares no rule with the solver. Begin with `_certificate.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.checker._certificate import Claims, Proved, claims_of, verify, verify_checkpoint
    from jsbound.checker._problem import Problem, Rejected, fingerprint, problem_of
    from jsbound.checker._records import LINEAR, MAGIC, OVERLOAD, TREES, Allowance, Record
else:
    __getattr__ = load_on_use(__name__)
