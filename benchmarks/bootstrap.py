"""The bootstrap of the toy VCF: its speed against CellPhy's, and whether it inflates supports."""

import logging
import tempfile
from pathlib import Path

import numpy as np

import scphy
from benchmarks.processes import argument_parser, cellphy, scphy_infer
from scphy.tree.supports import both_supports


def speed(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scphy_infer(path, Path(folder, "warm"), "--starts", 1)
        ours = scphy_infer(path, Path(folder, "ours"), "--starts", 1, "--bootstrap", 100, runs=3)
        theirs = cellphy(path, Path(folder, "peer"), "--bootstrap", "--bs-trees", 100)
    print(f"100 replicates: CellPhy {theirs.seconds:.1f} s")
    print(f"scphy, with a search, {ours.seconds:.1f} s")
    print(f"ratio {theirs.seconds / ours.seconds:.1f}")


def inflation(path: Path, replicates: int = 200) -> None:
    """Against whole runs of ``infer``, each with its own model and four starts."""
    data, random = scphy.read(path), np.random.default_rng(0)
    result = scphy.infer(data, bootstrap=replicates)
    sites = len(data.sites)
    independent = [
        scphy.infer(
            data.select(sites=random.integers(sites, size=sites)), starts=4, seed=seed
        ).phylogeny
        for seed in range(replicates)
    ]
    for label, trees in (("bootstrap", result.replicates), ("independent searches", independent)):
        supports = both_supports(result.phylogeny, trees)
        print(
            label, *(f"mean {kind} {np.nanmean(values):.3f}" for kind, values in supports.items())
        )


if __name__ == "__main__":
    arguments = argument_parser(__doc__, ["speed", "inflation"]).parse_args()
    logging.getLogger("scphy").setLevel(logging.ERROR)
    for part in (speed, inflation):
        if part.__name__ in arguments.only:
            part(arguments.data / "real" / "CRC24.ToySet.vcf")
