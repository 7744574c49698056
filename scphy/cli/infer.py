"""``scphy infer``."""

import argparse
from typing import Any

from scphy.cli.info import add_input_arguments, read_input
from scphy.cli.options import add_run_options, add_scheduler_option, replicate_count
from scphy.errors import Cancelled, log

MODEL_OPTIONS = ("calls", "ado", "error", "reference_root", "outgroup")


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", metavar="NAME", help="GT16 (the default), GT10 or somatic")
    parser.add_argument(
        "--calls", action="store_true", help="use the calls, although there are likelihoods"
    )
    parser.add_argument("--ado", type=float, metavar="X", help="fix the allelic dropout rate")
    parser.add_argument("--error", type=float, metavar="X", help="fix the error rate")
    parser.add_argument(
        "--reference-root",
        action="store_true",
        help="let the somatic model expect the reference genotype at the root",
    )
    parser.add_argument("--outgroup", metavar="NAME[,NAME]", help="the cells to root on")
    parser.add_argument(
        "--bootstrap", type=replicate_count, default=0, metavar="N|auto", help="default: none"
    )


def model_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in (*MODEL_OPTIONS, "seed", "threads")}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input_arguments(parser)
    add_run_options(parser)
    add_model_arguments(parser)
    parser.add_argument("--starts", type=int, metavar="N", help="searches to run; default: 20")
    parser.add_argument(
        "--start-kind",
        choices=("mixed", "parsimony", "random"),
        default="mixed",
        help="default: mixed",
    )
    parser.add_argument("--start-tree", metavar="FILE", help="start from the trees in this file")
    add_scheduler_option(parser)


def run(arguments: argparse.Namespace) -> None:
    from scphy.cellphy.api import infer
    from scphy.jobs.tasks import connected

    data = read_input(arguments)
    with connected(arguments.scheduler) as client:
        result = infer(
            data,
            model=arguments.model or "GT16",
            starts=arguments.starts,
            start_kind=arguments.start_kind,
            start_tree=arguments.start_tree,
            bootstrap=arguments.bootstrap,
            executor=client,
            out=arguments.out,
            overwrite=arguments.overwrite,
            **model_options(arguments),
        )
    summary = result.summary
    if summary["stopped"]:
        log.warning("The best tree so far is in %s. The same command carries on.", arguments.out)
        raise Cancelled
    model = summary["model"]
    print(f"{summary['cells']:,} cells, {summary['sites']:,} sites, model {model['name']}")
    print(f"log-likelihood {result.log_likelihood:.6f}, AIC {summary['aic']:.2f}")
    if model["ado"] is not None:
        print(f"ADO {model['ado']:.4g}, error {model['error']:.4g}")
    print(f"{summary['starts_at_best']} of {summary['starts']} starts reached the best tree")
    print(f"{len(result.mutations):,} changes mapped, {len(result.unmapped):,} sites unmapped")
    print(f"results in {arguments.out}; open report.html there")
