"""A cut of the CellPhy paper's six scenarios, with fewer cells, sites and repeats.

Each data set is searched from one parsimony start, under GT16 and under the somatic model.
"""

from collections.abc import Iterator
from typing import Any

import altair as alt
import pandas as pd

import scphy
from benchmarks import accuracy_tools as tools

MODELS = ["GT16", "somatic"]
#: The rates of the paper's whole-genome scenario, which it pooled from COSMIC's signature 1.
PAPER_SPECTRUM = {"C>A": 0.11, "C>G": 0.02, "C>T": 0.68, "T>A": 0.04, "T>C": 0.12, "T>G": 0.03}
#: Invented for this benchmark, not COSMIC's: nine mutations in ten are C>T before a G.
STYLISED_SIGNATURE = {f"{base}[C>T]G": 9 for base in "ACGT"} | {
    f"A[T>C]{base}": 1 for base in "ACGT"
}

_FINITE = {"finite_sites": True, "spectrum": PAPER_SPECTRUM}
_READS = {**_FINITE, "cells": 40, "sites": 500, "depth": 5, "ado": 0.1, "error": 0.06}
_CALL_NOISE = {
    f"ADO {ado}, error {error}": {"ado": ado, "error": error}
    for ado, error in [(0, 0), (0.1, 0.01), (0.25, 0.05), (0.5, 0.1)]
}
#: For each scenario its settings, and those that vary within it.
SCENARIOS: dict[str, tuple[dict[str, Any], dict[str, dict[str, Any]]]] = {
    "Targeted: 40 cells, 250 sites": ({"cells": 40, "sites": 250}, _CALL_NOISE),
    "Whole genome: 100 cells, 1,000 sites": (
        {**_FINITE, "cells": 100, "sites": 1000},
        _CALL_NOISE,
    ),
    "Stylised signature: 60 cells, 1,000 sites": (
        {"cells": 60, "sites": 1000, "spectrum": STYLISED_SIGNATURE},
        _CALL_NOISE,
    ),
    "Read counts: 40 cells, 500 sites": (
        _READS,
        {f"depth {d}": {"depth": d} for d in (5, 30, 100)},
    ),
    "Doublets: as read counts, depth 5": (
        _READS,
        {f"{share:.0%} doublets": {"doublets": share} for share in (0, 0.05, 0.1, 0.2)},
    ),
    "Large: depth 5, 1,000 sites": (
        _READS | {"sites": 1000},
        {f"{cells} cells": {"cells": cells} for cells in (100, 200)},
    ),
}


def measure(repeats: int, threads: int) -> Iterator[dict[str, Any]]:
    for scenario, (common, variants) in SCENARIOS.items():
        for setting, varied in variants.items():
            options = common | varied
            for seed in range(repeats):
                simulation = scphy.simulate.genotypes(seed=seed, **options)
                for model in MODELS:
                    result = tools.infer_quietly(
                        simulation.data, model=model, starts=1, threads=threads
                    )
                    yield {
                        "scenario": scenario,
                        "setting": setting,
                        "model": model,
                        "accuracy": simulation.accuracy(result),
                        **{rate: result.summary["model"][rate] for rate in ("ado", "error")},
                        **{f"true_{rate}": options[rate] for rate in ("ado", "error")},
                    }


def chart(rows: pd.DataFrame) -> Any:
    def accuracy(scenario: str) -> Any:
        return (
            alt.Chart(rows[rows.scenario == scenario], title=scenario, width=240, height=130)
            .mark_point(filled=True, opacity=0.7, size=40)
            .encode(
                alt.X("accuracy:Q", title="Accuracy").scale(domain=[0, 1]),
                alt.Y("setting:N", sort=None, title=None),
                alt.YOffset("model:N").scale(padding=1),
                *tools.series("model", MODELS),
            )
        )

    def estimates(rate: str, name: str, end: float) -> Any:
        points = alt.Chart(rows.dropna(), title=f"{name}, in the three scenarios with calls")
        points = points.mark_point(filled=False, opacity=0.7, size=40, strokeWidth=1.2).encode(
            alt.X(f"true_{rate}:Q", title="True"),
            alt.Y(f"{rate}:Q", title="Estimated"),
            *tools.series("model", MODELS),
        )
        return (points + tools.diagonal(end)).properties(width=240, height=180)

    panels = [
        *map(accuracy, SCENARIOS),
        estimates("ado", "ADO", 0.5),
        estimates("error", "Error", 0.1),
    ]
    return alt.concat(*panels, columns=2)


def main() -> None:
    parser = tools.argument_parser(__doc__, "scenarios.png")
    parser.add_argument("--repeats", type=int, default=4, help="data sets for each setting")
    arguments = parser.parse_args()
    rows = pd.DataFrame(measure(arguments.repeats, arguments.threads))
    means = rows.pivot_table(
        ["accuracy", "ado", "error"], ["scenario", "setting"], "model", sort=False
    )
    print(f"Means of {arguments.repeats} data sets")
    print(means.to_string(float_format="{:.3f}".format, na_rep=""))
    tools.save(chart(rows), arguments.image)


if __name__ == "__main__":
    main()
