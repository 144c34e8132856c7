"""The table of commands, and the way out of the process.

`--help` must not wait for numpy or numba, so a command imports what it needs in its body.
"""

import contextlib
import gc
import logging
import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from jsbound import __version__
from jsbound.cli._signals import signals
from jsbound.cli._terminal import BAD_INPUT, INTERRUPTED, complain
from jsbound.core import InputError

# The function `command` of the module `_NAME` is the command NAME. Its docstring's first line is
# repeated here, so that `--help` need not import every command.
_COMMANDS = {
    "solve": "Find a best schedule, and prove that none is better.",
    "bound": "Prove a lower bound on the makespan, or on the shop's other objective.",
    "check": "Verify a proof or a schedule.",
    "expand": "Write a certificate as a plain proof, which a page of code checks.",
    "heuristic": "Find a good schedule, with no proof.",
    "cuts": "Compare cut pools: their checked bounds, and what they do for a solver.",
    "bench": "Time the solver against CP-SAT on a set, or compare heuristics or searches.",
    "instances": "List the classic instances, or those of a set.",
    "template": "Write a planner's workbook, filled in with an example.",
    "convert": "Write an instance in another format.",
    "export": "Write the mixed-integer program as an LP or MPS file.",
    "plain-checker": "Write the stand-alone checker of plain proofs.",
    "compile": "Compile ahead of first use, as for an image or a cluster.",
}


def app_for(arguments: Sequence[str] = ()) -> typer.Typer:
    """The program, with only the command that the arguments name, if they name one."""
    app = typer.Typer(
        help="Job-shop lower bounds and optima, with certificates that a small checker verifies.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # Rich alone would take most of the time that --help may
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_options)
    if list(arguments) in (["--help"], ["-h"]):
        for name, summary in _COMMANDS.items():
            app.command(name, help=summary)(lambda: None)
        return app
    from jsbound.cli._option_groups import with_option_groups

    for name in [name for name in _COMMANDS if name in arguments[:1]] or _COMMANDS:
        module = import_module(f"jsbound.cli._{name.replace('-', '_')}")
        app.command(name)(with_option_groups(module.command))
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"jsbound {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_print_version,
            is_eager=True,
            help="Print the version.",
        ),
    ] = False,
) -> None:
    pass


def run(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status. After a signal, that is 128 + its number."""
    with signals.handled():
        status = _status_of(arguments)
    return 128 + signals.first if status == INTERRUPTED and signals.first else status


def _status_of(arguments: Sequence[str] | None) -> int:
    try:
        app_for(sys.argv[1:] if arguments is None else arguments)(arguments, prog_name="jsbound")
    except SystemExit as exit:
        return int(exit.code or 0)
    except KeyboardInterrupt:
        return INTERRUPTED
    except InputError as error:
        complain(str(error))
    except MemoryError:
        complain("there is not enough memory for this instance")
    return BAD_INPUT


def main() -> None:
    # We say in one line that a scheduler is lost. Dask would add its tracebacks.
    for name in ("distributed.client", "distributed.batched"):
        logging.getLogger(name).disabled = True
    # We multiply no large matrices, and numpy's idle threads would spin while ours start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)  # imports make tens of thousands of objects, and no garbage
    status = run()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, AttributeError):
            stream.flush()
    # A worker that Ctrl-C left inside LLVM can crash the interpreter's shutdown.
    if threading.active_count() > 1:
        os._exit(status)
    gc.freeze()  # collecting numba's objects on the way out only takes time
    sys.exit(status)
