"""What solve, bound and heuristic share: try the outputs, run, print, write, and exit."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jsbound.cli._ending import finish
from jsbound.cli._inputs import how_read, input_file, summary
from jsbound.cli._progress import bounds_text, showing_progress
from jsbound.cli._signals import signals
from jsbound.cli._terminal import say, say_json

if TYPE_CHECKING:
    from jsbound.core import Instance, Progress, Result

_STEP = ("seconds", "lower_bound", "makespan", "source")


@dataclass(frozen=True, kw_only=True)
class Outputs:
    json: bool
    proof: Path | None = None
    schedule: Path | None = None
    report: Path | None = None
    verify: Sequence[str] = ()
    """The arguments with which `jsbound check` reads the same instance."""

    def try_them(self, *inputs: str | Path | None) -> None:
        from jsbound.formats import try_outputs

        if self.schedule:
            from jsbound.formats import schedule_format

            schedule_format(self.schedule)
        if self.report:
            from jsbound.report import report_format

            report_format(self.report)
        try_outputs([self.proof, self.schedule, self.report], map(input_file, inputs))


def run_and_exit(
    instance: "Instance",
    run: Callable[..., "Result"],
    outputs: Outputs,
    remark: Callable[["Result"], str] | None = None,
) -> None:
    """Call `run(progress=...)`. Once it has news, a signal only asks it to stop."""
    from jsbound.runtime import Stop

    say(summary(instance), error=outputs.json)
    with showing_progress() as show, Stop.interrupted_when(signals.came):

        def progress(news: "Progress") -> None:
            signals.defer()
            show(news)

        result = run(progress=progress)
    steps = [partial(_print, result, outputs, remark)]
    if outputs.schedule:
        steps.append(partial(_write_schedule, result, outputs))
    if outputs.report:
        steps.append(partial(_write_report, result, outputs))
    finish(*steps, errors=[result.write_error], interrupted=result.interrupted)


def _print(result: "Result", outputs: Outputs, remark: Callable[["Result"], str] | None) -> None:
    from jsbound.formats import counted

    if outputs.json:
        say_json(_fields(result))
        return
    if result.status == "optimal":
        say(f"optimal: {bounds_text(None, result.makespan)}")
    else:
        say(f"{result.status}: {bounds_text(result.lower_bound, result.makespan) or 'nothing yet'}")
    if remark:
        say(remark(result))
    work = f", {counted(result.nodes, 'branching')}" if result.nodes else ""
    say(f"{'interrupted after' if result.interrupted else 'took'} {result.seconds:.2f} s{work}")
    if result.certified:
        say(f"certificate: {outputs.proof}")
    elif outputs.proof and not result.write_error:
        say("the lower bound is not certified")


def _fields(result: "Result") -> dict[str, Any]:
    instance = result.instance
    return {
        "instance": instance.name,
        "status": result.status,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "certified": result.certified,
        "interrupted": result.interrupted,
        "nodes": result.nodes,
        "read": how_read(instance),
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "starts": result.starts,
        "history": [{key: getattr(step, key) for key in _STEP} for step in result.history],
    }


def _write_schedule(result: "Result", outputs: Outputs) -> None:
    from jsbound.formats import write_schedule

    assert outputs.schedule is not None
    if result.schedule is None:
        say(f"no schedule was found, so {outputs.schedule} was not written", error=True)
        return
    write_schedule(result.schedule, outputs.schedule)
    say(f"schedule: {outputs.schedule}", error=outputs.json)


def _write_report(result: "Result", outputs: Outputs) -> None:
    from jsbound.report import write_report_for

    assert outputs.report is not None
    write_report_for(result, outputs.report, outputs.verify, outputs.proof)
    say(f"report: {outputs.report}", error=outputs.json)


@contextlib.contextmanager
def ctrl_c_deferred() -> Iterator[threading.Event]:
    """An impatient second Ctrl-C must not cost the result."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed
        return
    before = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, before)
