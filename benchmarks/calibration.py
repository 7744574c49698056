"""Do supports and mutation probabilities mean what they say?

On simulated calls, how often a branch or a mutation's placement is true, against its stated
value. A placement is true if that change happened, at that site, above exactly those cells.
"""

from collections.abc import Iterator
from itertools import chain, cycle
from typing import Any

import altair as alt
import pandas as pd

import scphy
from benchmarks import accuracy_tools as tools
from scphy.tree.array_tree import Tree
from scphy.tree.splits import is_inner, node_splits, splits

MODELS = ["GT16", "somatic"]
SIZE = {"cells": 20, "sites": 200, "missing": 0.05}
NOISE = [{"ado": 0.1, "error": 0.001}, {"ado": 0.2, "error": 0.005}, {"ado": 0.3, "error": 0.01}]
BIN_EDGES = [0, 0.3, 0.5, 0.7, 0.85, 0.95, 1.001]
SUPPORTS = {"fbp": "Felsenstein's support", "tbe": "Transfer support"}
PLACEMENTS = ["Mutation above several cells", "Mutation in one cell"]

#: What is claimed, its stated value, and whether it is true.
Claim = tuple[str, float, bool]


def branch_claims(result: scphy.Result, truth: Tree) -> Iterator[Claim]:
    true, tree = splits(truth), result.phylogeny
    for split, label in dict(zip(node_splits(tree), tree.names, strict=True)).items():
        if is_inner(split, tree.leaves):
            for kind, name in SUPPORTS.items():
                yield name, result.supports.at[label, kind], split in true


def changes(mutations: pd.DataFrame, tree: Tree) -> list[tuple[str, int, str, str]]:
    clades = mutations.node.map(dict(zip(tree.names, tree.clades, strict=True)))
    return list(zip(mutations.site, clades, mutations["from"], mutations.to, strict=True))


def placement_claims(result: scphy.Result, simulation: Any) -> Iterator[Claim]:
    true = set(changes(simulation.mutations, simulation.phylogeny))
    found = changes(result.mutations, result.phylogeny)
    for change, probability in zip(found, result.mutations.probability, strict=True):
        yield PLACEMENTS[change[1].bit_count() == 1], probability, change in true


def measure(sets: int, replicates: int, threads: int) -> Iterator[tuple[Any, ...]]:
    for seed, noise in zip(range(sets), cycle(NOISE)):
        simulation = scphy.simulate.genotypes(seed=seed, **SIZE, **noise)
        for model in MODELS:
            options = {"model": model, "outgroup": "Healthy", "threads": threads}
            result = tools.infer_quietly(simulation.data, starts=4, bootstrap=replicates, **options)
            branches = branch_claims(result, simulation.phylogeny)
            for claim in chain(branches, placement_claims(result, simulation)):
                yield model, *claim


def binned(claims: pd.DataFrame) -> pd.DataFrame:
    claims = claims.assign(bin=pd.cut(claims.stated, BIN_EDGES, right=False))
    groups = claims.groupby(["claim", "model", "bin"], observed=True)
    return groups.agg(cases=("true", "size"), stated=("stated", "mean"), true=("true", "mean"))


def chart(bins: pd.DataFrame) -> Any:
    def panel(claim: str) -> Any:
        rows = bins.loc[claim].reset_index().drop(columns="bin").query("cases >= 10")
        colour, _ = tools.series("model", MODELS)
        lines = (
            alt.Chart(rows, title=claim)
            .mark_line(point=True)
            .encode(
                alt.X("stated:Q", title="Stated value").scale(domain=[0, 1]),
                alt.Y("true:Q", title="Share that is true").scale(domain=[0, 1]),
                colour,
            )
        )
        return (lines + tools.diagonal(1)).properties(width=230, height=230)

    claims = [*SUPPORTS.values(), *PLACEMENTS]
    return alt.concat(*map(panel, claims), columns=2, title="Bins of ten cases or more")


def main() -> None:
    parser = tools.argument_parser(__doc__, "calibration.png")
    parser.add_argument("--sets", type=int, default=60)
    parser.add_argument("--replicates", type=int, default=50)
    arguments = parser.parse_args()
    claims = measure(arguments.sets, arguments.replicates, arguments.threads)
    bins = binned(pd.DataFrame(claims, columns=["model", "claim", "stated", "true"]))
    print(bins.unstack("model").swaplevel(axis=1)[MODELS].round(2).to_string(na_rep=""))
    tools.save(chart(bins), arguments.image)


if __name__ == "__main__":
    main()
