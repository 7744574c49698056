"""``scphy lab``: JupyterLab, on the user's own copy of the notebooks."""

import argparse
import json
import os
import sys
from pathlib import Path
from urllib.parse import quote

from scphy.errors import InputError, log
from scphy.files import atomic_writer

FOLDER_NAME = "scphy-lessons"
WORKBENCH = "00-workbench.ipynb"
#: An upload is one message, and Jupyter silently drops those over 10 MB by default.
SERVER_SETTINGS = {"websocket_max_message_size": 2**30}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder",
        type=Path,
        metavar="DIR",
        help=f"where your copies of the notebooks live (default: {FOLDER_NAME})",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free from 8888")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("jupyter", nargs="*", metavar="-- OPTION", help="passed on to JupyterLab")


def run(arguments: argparse.Namespace) -> None:
    here = Path.cwd()
    default = (here if os.access(here, os.W_OK) else Path.home()) / FOLDER_NAME
    folder = (arguments.folder or default).expanduser().resolve()
    copy_lessons(folder)
    log.warning("your notebooks are in %s. Ctrl-C, twice, stops JupyterLab", folder)

    # Serving the working folder keeps the user's data in sight.
    root = here if folder.is_relative_to(here) else folder
    notebook = quote((folder / WORKBENCH).relative_to(root).as_posix())
    options = {
        "ServerApp.root_dir": root,
        "ServerApp.allow_root": True,
        "ServerApp.tornado_settings": json.dumps(SERVER_SETTINGS),
        "LabApp.default_url": f"/lab/tree/{notebook}",
    }
    if arguments.port is not None:
        options["ServerApp.port"] = arguments.port
    command = [sys.executable, "-m", "jupyterlab"]
    command += [f"--{name}={value}" for name, value in options.items()]
    command += ["--no-browser"] * arguments.no_browser + arguments.jupyter
    # Kernels and terminals must find this scphy, although its environment may not be active.
    path = os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    os.execve(sys.executable, command, {"JUPYTER_PREFER_ENV_PATH": "1", **os.environ, "PATH": path})


def lessons() -> list[Path]:
    """The installed notebooks, or in an editable install those of the checkout."""
    package = Path(__file__).parents[1]
    for folder in (package / "lessons", package.parent / "notebooks"):
        if (folder / WORKBENCH).exists():
            return sorted(folder.glob("*.ipynb"))
    raise InputError(f"{package}: the notebooks are missing. Install scphy again")


def copy_lessons(folder: Path) -> None:
    """Copy the notebooks that ``folder`` lacks. Those it has may hold the user's work."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Choose another with --folder"
        ) from error
    for lesson in lessons():
        if not (folder / lesson.name).exists():
            with atomic_writer(folder / lesson.name) as stream:
                stream.write(lesson.read_bytes())
