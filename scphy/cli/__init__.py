"""The ``scphy`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import atexit
import gc
import importlib
import io
import logging
import os
import sys
from collections.abc import Sequence

from scphy import __version__
from scphy.errors import Cancelled, InputError, log

COMMANDS = {
    "info": "say what a file holds",
    "infer": "find the maximum-likelihood cell tree (CellPhy)",
    "evaluate": "score a given tree",
    "scarlet": "find a tumour tree with losses supported by copy number (SCARLET)",
    "scuphr": "find a lineage tree from BAM files (Scuphr)",
    "simulate": "make data with a known tree",
    "lab": "open the Workbench and the lessons in JupyterLab",
}
BAD_INPUT, INTERRUPTED = 2, 130


def _set_up_process() -> None:
    # Our matrices are tiny, so BLAS threads only compete with the kernels' threads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Sweeping the libraries' objects, as they load and again at exit, would slow every run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A terminal that lacks a name's letters still gets to see the rest.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def main(words: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    if words is None:
        _set_up_process()
        words = sys.argv[1:]
    parser = argparse.ArgumentParser(prog="scphy", description="Single-cell phylogenetics.")
    parser.add_argument("--version", action="version", version=f"scphy {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, purpose in COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose)
        # Only the chosen command is imported, to keep start-up short.
        if words and words[0] == name:
            module = importlib.import_module(f"scphy.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)

    notices = logging.StreamHandler(sys.stderr)
    notices.setFormatter(logging.Formatter("scphy: %(message)s"))
    log.addHandler(notices)
    try:
        return arguments.run(arguments) or 0
    except InputError as error:
        print(f"scphy: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except (Cancelled, KeyboardInterrupt):
        print("scphy: stopped", file=sys.stderr)
        return INTERRUPTED
    finally:
        log.removeHandler(notices)
