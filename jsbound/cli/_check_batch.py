"""`jsbound check` on many instances, or on many files: a row for each verdict."""

import os
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from statistics import fmean
from typing import Any, NoReturn

from jsbound.cli._batch import cell_of, files_of
from jsbound.cli._batch_results import StoredRows, is_table
from jsbound.cli._ending import finish
from jsbound.cli._inputs import from_catalogue, proviso, resolve_all, verdict_fields
from jsbound.cli._offers import Offer, Offers, offers_in, proofs_in, rows_in
from jsbound.cli._options import ReadingOptions
from jsbound.cli._progress import showing_progress
from jsbound.cli._signals import signals
from jsbound.cli._terminal import complain, say, say_json
from jsbound.core import InputError, Instance, Time, Verdict
from jsbound.formats import counted, number_text
from jsbound.solver import Scorer, check

_LINE = "{:<24}  {:<10}  {:>9}  {:>11}"
_MOST_NAMED = 3
_PROOF = re.compile(r"[^.].*\.(proof|plain)(\.gz)?", re.IGNORECASE)


def check_batch(
    argument: str,
    file: str | None,
    reference: Path | None,
    json: bool,
    reading: ReadingOptions,
    **limits: Any,
) -> NoReturn:
    """Without a `file`, the argument is a folder of proofs. `limits` are keywords of `check`."""
    members: list[Instance | InputError]
    if file is None:
        file, proofs = argument, _proofs_below(argument)
        members = [from_catalogue(name, reading) for name in proofs]
        offers = Offers(list(proofs.values()), [])
    else:
        members = [x for name in files_of(argument, Path(file)) for x in resolve_all(name, reading)]
        offers = offers_in(file, [x if isinstance(x, Instance) else None for x in members])
    known = _known_bounds(reference) if reference else lambda _: None
    rows, interrupted = _Rows(json, with_gaps=reference is not None), False
    try:
        with showing_progress():
            for member, own in zip(members, offers.by_instance, strict=True):
                if isinstance(member, InputError):
                    rows.refuse(str(member))
                    continue
                bound = known(member)
                for where, outcome in _outcomes(member, own or [Offer(file, [])], limits):
                    if isinstance(outcome, InputError):
                        rows.refuse(f"{where}: {str(outcome).removeprefix(f'{where}: ')}")
                    else:
                        rows.add(member, where, outcome, bound)
    except KeyboardInterrupt:
        interrupted = True
    if unused := offers.unused:
        more = f", and {len(unused) - _MOST_NAMED:,} more" if unused[_MOST_NAMED:] else ""
        say(f"note: for none of the instances: {'; '.join(unused[:_MOST_NAMED])}{more}", error=True)
    error = (
        f"the batch had {counted(len(rows.errors), 'error')}; see above" if rows.errors else None
    )
    finish(rows.end, errors=[error], interrupted=interrupted, rejected=rows.any_failed)


def _proofs_below(top: str) -> dict[str, list[Offer]]:
    """In the folder, and in all within it that are not hidden."""

    def refuse(error: OSError) -> None:
        raise InputError(f"cannot read {error.filename}: {error.strerror}") from error

    found: dict[str, list[Offer]] = defaultdict(list)
    for folder, inner, files in os.walk(top, onerror=refuse):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        if any(map(_PROOF.fullmatch, files)):
            for name, offers in proofs_in(folder).items():
                found[name] += offers
    return found or proofs_in(top)  # which says that there are none


def _outcomes(
    instance: Instance, offers: list[Offer], limits: dict[str, Any]
) -> Iterator[tuple[str, Verdict | InputError]]:
    scorer = Scorer(instance)
    for offer in offers:
        reason = "there is neither a schedule nor a proof for it"
        verdict = Verdict(verified=False, reason=reason, objective=instance.objective, seconds=0)
        try:
            for part in offer.parts:
                verdict = scorer.verdict(part) or check(instance, part, **limits)
                if verdict and (wrong := _wrong_claim(verdict, offer)):
                    verdict = replace(verdict, verified=False, reason=wrong)
                if not verdict:
                    break
            yield offer.where, verdict
        except InputError as error:
            yield offer.where, error


def _wrong_claim(verdict: Verdict, offer: Offer) -> str | None:
    """What a row of our results says must be what its schedule has and its certificate proves."""
    claims = offer.claims
    if claims and verdict.infeasible != (claims["status"] == "infeasible"):
        return f"the row has the status {claims['status']}, which is not what was verified"
    for key in ("value", "makespan", "lower_bound"):
        claimed, true = claims.get(key), getattr(verdict, key)
        if None not in (claimed, true) and claimed != true:
            return f"the row's {key} is {claimed}, but {number_text(true)} was verified"
    if claims.get("status") == "optimal" and verdict.lower_bound not in (None, verdict.value):
        return "the row has the status optimal, but its bounds do not meet"
    return None


def _known_bounds(path: Path) -> Callable[[Instance], Time | None]:
    """From a batch's results, or from a file that `bench` would take."""
    if path.suffix.lower() == ".json":
        from jsbound.bench import read_reference

        bounds = read_reference(path)
        return lambda instance: bounds.get(instance.name, (None,))[0]
    rows = rows_in(path)
    for where, row in rows.items():
        is_ours = isinstance(row, dict) and {"instance", "lower_bound"} <= row.keys()
        if not (is_ours and isinstance(row["lower_bound"], int | Decimal | None)):
            raise InputError(f"{where} is not from a batch's results")
    stored = StoredRows(rows, is_table(path))

    def highest(instance: Instance) -> Time | None:
        bounds = [rows[where]["lower_bound"] for where in stored.of(instance)]
        return max((bound for bound in bounds if bound is not None), default=None)

    return highest


class _Rows:
    def __init__(self, json: bool, with_gaps: bool) -> None:
        self.errors: list[str] = []
        self._json, self._with_gaps = json, with_gaps
        self._rows: list[dict[str, Any]] = []
        self._start = time.perf_counter()

    @property
    def any_failed(self) -> bool:
        return not all(row["verified"] for row in self._rows)

    def refuse(self, message: str) -> None:
        self.errors.append(message)
        complain(message)

    def add(self, instance: Instance, where: str, verdict: Verdict, known: Time | None) -> None:
        gap = None  # the zero of a lateness is arbitrary
        if verdict and known and verdict.value is not None and verdict.objective != "lateness":
            gap = 100 * float((verdict.value - known) / known)
        row = {"file": where, "known_lower_bound": known, "gap": gap}
        self._rows.append(verdict_fields(instance, verdict) | row)
        if self._json:
            return
        line = _LINE + ("  {:>8}" if self._with_gaps else "")
        if len(self._rows) == 1:
            say(line.format("instance", "verdict", "value", "lower bound", "gap"))
        bounds = (verdict.value, verdict.lower_bound) if verdict else (None, None)
        cells = (instance.name, _word(verdict), *bounds, None if gap is None else f"{gap:.2f}%")
        remark = proviso(instance) if verdict else f"  {where}: {verdict.reason}"
        say(line.format(*map(cell_of, cells)) + remark)

    def end(self) -> None:
        rows, seconds = self._rows, time.perf_counter() - self._start
        gaps = [row["gap"] for row in rows if row["gap"] is not None]
        summary: dict[str, Any] = {
            "checked": len(rows),
            **{key: sum(row[key] for row in rows) for key in ("verified", "optimal", "undecided")},
            "rejected": sum(not (row["verified"] or row["undecided"]) for row in rows),
        }
        parts = [f"{count:,} {key}" for key, count in summary.items() if count or key == "checked"]
        summary["mean_gap"] = fmean(gaps) if gaps else None
        if gaps:
            some = f" of the {len(gaps):,} that have one" if len(gaps) < len(rows) else ""
            parts.append(f"mean gap {summary['mean_gap']:.2f}%{some}")
        if self._json:
            rest = {"errors": self.errors, "seconds": seconds, "interrupted": signals.came()}
            say_json({"rows": rows, "summary": summary, **rest})
        took = f"{'interrupted after' if signals.came() else 'took'} {seconds:.2f} s"
        say(f"{', '.join(parts)}; {took}", error=self._json)


def _word(verdict: Verdict) -> str:
    if not verdict:
        return "undecided" if verdict.undecided else "rejected"
    return "infeasible" if verdict.infeasible else "optimal" if verdict.optimal else "verified"
