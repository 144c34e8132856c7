"""What solve, bound and heuristic share: try the outputs, run, print, write, and exit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jsbound.cli._ending import finish
from jsbound.cli._inputs import how_read, input_file, proviso, summary, unused_of
from jsbound.cli._progress import bounds_text, showing_progress
from jsbound.cli._signals import signals
from jsbound.cli._terminal import say, say_json

if TYPE_CHECKING:
    from jsbound.core import Instance, Progress, Result

_STEP = ("seconds", "lower_bound", "value", "makespan", "source")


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
    with showing_progress(instance.objective) as show, Stop.interrupted_when(signals.came):

        def progress(news: "Progress") -> None:
            signals.defer()
            show(news)

        result = run(progress=progress)
    steps = [partial(_print, result, outputs, remark)]
    if outputs.schedule:
        steps.append(partial(_write_schedule, result, outputs))
    if outputs.report:
        steps.append(partial(write_report, result, outputs))
    finish(*steps, errors=[result.write_error], interrupted=result.interrupted)


def _print(result: "Result", outputs: Outputs, remark: Callable[["Result"], str] | None) -> None:
    from jsbound.formats import counted

    if outputs.json:
        say_json(_fields(result))
        return
    say(f"{result.status}: {_bounds(result)}{proviso(result.instance)}")
    if result.clashing_deadlines:
        alone = len(result.clashing_deadlines) == 1
        say(f"even without any others, {'this cannot' if alone else 'these cannot all'} be met:")
    for deadline in result.clashing_deadlines:
        say(f"  {deadline}")
    if result.rests_on:
        claim = "that" if result.infeasible else "the lower bound"
        say(f"{claim} rests on the word of {result.rests_on}; --proof FILE proves it again")
    if remark:
        say(remark(result))
    work = f", {counted(result.nodes, 'branching')}" if result.nodes else ""
    say(f"{'interrupted after' if result.interrupted else 'took'} {result.seconds:.2f} s{work}")
    if result.certified:
        say(f"certificate: {outputs.proof}")
    elif outputs.proof and not result.write_error:
        say(f"the {'infeasibility' if result.infeasible else 'lower bound'} is not certified")


def _bounds(result: "Result") -> str:
    from jsbound.formats import no_schedule

    if result.infeasible:
        return no_schedule(result.instance)
    bound = None if result.status == "optimal" else result.lower_bound
    text = bounds_text(bound, result.value, result.objective, result.instance) or "nothing yet"
    if result.objective != "makespan" and result.schedule:
        text += f" ({bounds_text(None, result.makespan, instance=result.instance)})"
    return text


def _fields(result: "Result") -> dict[str, Any]:
    instance = result.instance
    return {
        "instance": instance.name,
        "status": result.status,
        "objective": result.objective,
        "value": result.value,
        "makespan": result.makespan,
        "lower_bound": result.lower_bound,
        "seconds": result.seconds,
        "certified": result.certified,
        "rests_on": result.rests_on,
        "clashing_deadlines": result.clashing_deadlines,
        "warnings": result.warnings,
        "interrupted": result.interrupted,
        "nodes": result.nodes,
        "unused": unused_of(instance),
        "read": how_read(instance),
        "job_names": instance.job_names,
        "machine_names": instance.machine_names,
        "starts": result.starts,
        "machines": result.machines,
        "history": [{key: getattr(step, key) for key in _STEP} for step in result.history],
    }


def _write_schedule(result: "Result", outputs: Outputs) -> None:
    from jsbound.formats import write_schedule

    assert outputs.schedule is not None
    if result.schedule is None:
        why = "there is no schedule" if result.infeasible else "no schedule was found"
        say(f"{why}, so {outputs.schedule} was not written", error=True)
        return
    write_schedule(result.schedule, outputs.schedule)
    say(f"schedule: {outputs.schedule}", error=outputs.json)


def write_report(result: "Result", outputs: Outputs) -> None:
    from jsbound.report import write_report_for

    assert outputs.report is not None
    write_report_for(result, outputs.report, outputs.verify, outputs.proof)
    say(f"report: {outputs.report}", error=outputs.json)
