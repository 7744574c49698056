"""Accuracy on CellCoal's data sets, beside CellPhy's recorded searches of the same sets.

By default a search has one parsimony start, as CellPhy's had. Accuracy, 1 − RF / (2(n − 3)),
rewards leaving doubtful branches out, so missed and false splits are also given apart.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

import scphy
from benchmarks import accuracy_tools as tools
from scphy.io.trees import read_tree
from scphy.states import BASES, GENOTYPE_OF_CALL, STATES
from scphy.tree.array_tree import Tree
from scphy.tree.splits import matched, splits

#: Shorter branches lie at the programs' lower bound: any order of them is equally likely.
EMPTY_BRANCH = 1e-5
TRUE_ADO = {"target": 0.25, "noisy": 0.5}
MODELS: dict[str, dict[str, Any]] = {
    "GT16": {"model": "GT16"},
    "somatic": {"model": "somatic"},
    "somatic, reference root": {"model": "somatic", "reference_root": True},
}


def with_reference(data: Any) -> scphy.Genotypes:
    """PHYLIP has no REF, so each site's commonest allele stands in for it."""
    if data.reference is not None:
        return data
    copies = np.array([[state.count(base) for base in BASES] for state in (*STATES[:10], "")])
    commonest = copies[GENOTYPE_OF_CALL[data.calls]].sum(axis=0).argmax(axis=1)
    return replace(data, reference=commonest.astype(np.uint8))


def measure(
    shared: Path, name: str, starts: int, seeds: int, replicates: int, threads: int
) -> Iterator[dict[str, Any]]:
    """A row for each way of making a tree from one data set."""
    truth = read_tree(shared / "simulated" / f"{name}.true.nwk")
    (path,) = {*(shared / "simulated").glob(f"{name}.*")} - {*shared.glob("simulated/*.nwk")}
    data = scphy.read(path)

    def row(tree: str, found: set[int], ado: float | None = None) -> dict[str, Any]:
        labels = {"set": name, "kind": name.split("-")[0], "tree": tree, "ado": ado}
        return labels | tools.split_errors(found, truth)

    def best_tree(label: str, tree: Tree, ado: float | None) -> Iterator[dict[str, Any]]:
        yield row(label, splits(matched(tree, truth)), ado)
        if label in ("CellPhy", "GT16", "somatic"):
            yield row(f"{label}, no empty branches", splits(matched(tree, truth), EMPTY_BRANCH))

    if (recorded := shared / "cellphy-results" / f"{name}.nwk").exists():
        searches = pd.read_table(recorded.with_name("searches.tsv"), index_col="name")
        yield from best_tree("CellPhy", read_tree(recorded), searches.ado[name])
    for (label, options), seed in product(MODELS.items(), range(seeds if recorded.exists() else 1)):
        given = with_reference(data) if options.get("reference_root") else data
        result = tools.infer_quietly(given, starts=starts, seed=seed, threads=threads, **options)
        yield from best_tree(label, result.phylogeny, result.summary["model"]["ado"])
        if replicates and not seed and recorded.exists() and "reference_root" not in options:
            result = scphy.bootstrap(result, replicates, threads=threads, monitor=scphy.Monitor())
            shares = tools.split_shares(result.replicates, truth)
            yield row(f"{label}, resolved consensus", tools.greedy_consensus(shares))
            yield row(f"{label}, majority rule", {s for s in shares if shares[s] > 0.5})


def chart(rows: pd.DataFrame) -> Any:
    def panel(measure: str, title: str) -> Any:
        base = alt.Chart(rows, width=220).encode(
            alt.Y("tree:N", sort=list(rows.tree.unique()), title=None).axis(
                labels=measure == "accuracy", ticks=False
            )
        )
        sets = base.mark_point(filled=True, opacity=0.7, size=40).encode(
            alt.X(f"{measure}:Q", title=title).scale(domain=[0, 1]),
            *tools.series("kind", list(rows.kind.unique())),
        )
        means = base.mark_tick(color="black", thickness=2).encode(alt.X(f"mean({measure}):Q"))
        return sets + means

    return alt.hconcat(
        panel("accuracy", "Accuracy"),
        panel("missed", "Missed splits / (n − 3)"),
        panel("false", "False splits / (n − 3)"),
        title="A point is a simulated data set; a bar is their mean",
    )


def main() -> None:
    parser = tools.argument_parser(__doc__, "accuracy.png")
    parser.add_argument("--data", type=Path, default=tools.REPOSITORY.parent / "shared" / "data")
    parser.add_argument("--starts", type=int, default=1)
    parser.add_argument("--seeds", type=int, default=5, help="searches to average for each set")
    parser.add_argument("--replicates", type=int, default=20, help="for the first seed's consensus")
    arguments = parser.parse_args()
    shared = arguments.data
    if not (shared / "simulated").is_dir():
        sys.exit(f"{shared}: the simulated data sets are not here; name their folder with --data")
    available = sorted(path.name.split(".")[0] for path in shared.glob("simulated/*.true.nwk"))
    compared = [name for name in available if (shared / "cellphy-results" / f"{name}.nwk").exists()]
    names = [name for name in available if name in compared or name.split("-")[0] in TRUE_ADO]
    rows = pd.DataFrame(
        row
        for name in names
        for row in measure(
            shared, name, arguments.starts, arguments.seeds, arguments.replicates, arguments.threads
        )
    )
    rows = rows.groupby(["set", "kind", "tree"], sort=False, as_index=False).mean()

    common = rows[rows.set.isin(compared)].copy()
    common["gain"] = common.accuracy - common.set.map(
        common[common.tree == "CellPhy"].set_index("set").accuracy
    )
    means = common.groupby("tree", sort=False).agg(
        sets=("set", "size"),
        accuracy=("accuracy", "mean"),
        missed=("missed", "mean"),
        false=("false", "mean"),
        over_CellPhy=("gain", "mean"),
        standard_error=("gain", "sem"),
    )
    ado = rows[rows.kind.isin(TRUE_ADO)].pivot_table("ado", "set", "tree")
    ado["true"] = [TRUE_ADO[name.split("-")[0]] for name in ado.index]
    for title, table in {
        "Means over the sets that CellPhy searched": means,
        "Accuracy by set": common.pivot_table("accuracy", "tree", "set", sort=False),
        "Estimated ADO": ado,
    }.items():
        print(f"\n{title}\n{table.to_string(float_format='{:.3f}'.format, na_rep='')}")
    tools.save(chart(common), arguments.image)


if __name__ == "__main__":
    main()
