"""Options that several commands share."""

import argparse


def add_run_options(parser: argparse.ArgumentParser, out_required: bool = True) -> None:
    parser.add_argument(
        "--out", required=out_required, metavar="DIR", help="folder for the results"
    )
    parser.add_argument(
        "--overwrite", action="store_true", help="replace another run's results in that folder"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")
    parser.add_argument("--threads", type=int, metavar="N", help="default: all cores")


def add_scheduler_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def replicate_count(text: str) -> int | str:
    """The argument type of ``--bootstrap``."""
    if text != "auto" and not text.isdecimal():
        raise argparse.ArgumentTypeError(f"give a number of replicates or 'auto', not {text!r}")
    return text if text == "auto" else int(text)


def flag_of(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
