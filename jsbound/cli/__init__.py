"""The command line. Internal."""

from jsbound.cli._app import main as main
