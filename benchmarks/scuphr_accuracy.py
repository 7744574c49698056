"""Scuphr's accuracy on a cut of its paper's grid: neighbour joining against maximum likelihood.

One setting changes at a time. The paper's genomes have 1 Mb; these are shorter, which leaves the
mutations as they are but gives fewer false sites. The last rows, with long reads, put those back.
"""

import argparse
import logging
import tempfile

import numpy as np

import scphy

BASE = {"cells": 20, "ado": 0.2, "amplification_error": 1e-3, "phased": 0.1, "length": 10_000}
PAIRS = {"read_length": 100, "phased": 0.002}
SETTINGS = {
    "20 cells, dropout 0.2, error 0.001, 10% phased": {},
    "10 cells": {"cells": 10},
    "50 cells": {"cells": 50},
    "dropout 0": {"ado": 0.0},
    "dropout 0.1": {"ado": 0.1},
    "error 0.00001": {"amplification_error": 1e-5},
    "1% phased": {"phased": 0.01},
    "100% phased": {"phased": 1.0},
    "100-base pairs, 100 kb": PAIRS | {"length": 100_000},
    "100-base pairs, 1 Mb, 10 cells": PAIRS | {"length": 1_000_000, "cells": 10},
}
ML_MODELS = ("GT16", "somatic")
HEADINGS = ("Setting", "Sites", "False", "ADO", "Error", "NJ", *(f"ML {m}" for m in ML_MODELS))


def one_run(setting: dict, seed: int) -> list[float]:
    quiet = {"threads": 1, "monitor": scphy.Monitor(), "seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        truth = scphy.simulate.bams(folder, **BASE | setting, seed=seed)
        joined = scphy.scuphr.infer(truth.bulk, truth.cells, **quiet)
    likeliest = [
        scphy.infer(joined.data, model=model, outgroup="bulk", starts=4, **quiet)
        for model in ML_MODELS
    ]
    sites, model = set(joined.data.sites), joined.summary["model"]
    false = len(sites - set(truth.mutations["site"]))
    accuracies = [truth.accuracy(result) for result in (joined, *likeliest)]
    return [len(sites), false, model["ado"], model["amplification_error"], *accuracies]


def with_error(values: np.ndarray, sign: str = "") -> str:
    return f"{values.mean():{sign}.3f} ± {values.std(ddof=1) / np.sqrt(len(values)):.3f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="data sets a setting; at least 2")
    runs = parser.parse_args().runs
    logging.getLogger("scphy").setLevel(logging.ERROR)
    print("| " + " | ".join(HEADINGS) + " |\n" + "|---" * len(HEADINGS) + "|")
    accuracies = []
    for row, (name, setting) in enumerate(SETTINGS.items()):
        found = np.array([one_run(setting, 1000 * row + run) for run in range(runs)])
        sites, false, ado, error = found[:, :4].mean(axis=0)
        cells = [name, f"{sites:.0f}", f"{false:.0f}", f"{ado:.2f}", f"{error:.1e}"]
        print("| " + " | ".join([*cells, *map(with_error, found[:, 4:].T)]) + " |", flush=True)
        accuracies.append(found[:, 4:])
    joined, *likeliest = np.concatenate(accuracies).T
    print(f"\nMeans of {runs} data sets ± standard error. Rates are estimated; ML has 4 starts.")
    for model, accuracy in zip(ML_MODELS, likeliest, strict=True):
        gain = accuracy - joined
        print(
            f"ML {model} minus NJ: {with_error(gain, '+')}; "
            f"better on {(gain > 0).sum()} and worse on {(gain < 0).sum()} of {len(gain)}"
        )


if __name__ == "__main__":
    main()
