"""Both supports from the same Newick files: scphy beside CellPhy's engine, on one thread."""

import resource
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.processes import cellphy_engine
from scphy.tree.newick import parse_newick, parse_newicks, to_newick
from scphy.tree.splits import matched, node_splits
from scphy.tree.supports import both_supports
from tests.tree.random_trees import random_tree, with_swaps

REPLICATES = 100


def cpu_seconds() -> float:
    """Of this process and its finished children."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def compare(engine: Path, cells: int, folder: Path) -> str:
    made = random_tree(cells)
    (folder / "best.nwk").write_text(to_newick(made))
    lines = [to_newick(with_swaps(made, cells // 25, seed)) + "\n" for seed in range(REPLICATES)]
    (folder / "replicates.nwk").write_text("".join(lines))

    started = cpu_seconds()
    command = "--support --tree best.nwk --bs-trees replicates.nwk --bs-metric fbp,tbe --threads 1"
    subprocess.run(
        [engine, *command.split(), "--redo"], cwd=folder, check=True, capture_output=True
    )
    engine_seconds = cpu_seconds() - started

    started = cpu_seconds()
    tree = parse_newick((folder / "best.nwk").read_text())
    supports = both_supports(tree, parse_newicks((folder / "replicates.nwk").read_text()))
    seconds = cpu_seconds() - started

    differences = []
    for kind, scale in (("fbp", 100), ("tbe", 1)):
        ours = dict(zip(node_splits(tree), supports[kind], strict=True))
        written = (folder / f"best.nwk.raxml.support{kind.upper()}").read_text()
        theirs = matched(parse_newick(written), tree)
        for split, label in list(zip(node_splits(theirs), theirs.names, strict=True))[cells:-1]:
            differences.append(abs(ours[split] - float(label) / scale))
    ratio = engine_seconds / seconds
    return (
        f"{cells:6} {engine_seconds:9.2f} {seconds:8.2f} {ratio:6.2f} {np.max(differences):11.0e}"
    )


def main() -> None:
    engine = cellphy_engine()
    print(f"{REPLICATES} replicates, in CPU seconds; scphy's leave out starting Python")
    print(" cells  engine s  scphy s  ratio  difference")
    for cells in (100, 1000, 2000):
        with tempfile.TemporaryDirectory() as folder:
            print(compare(engine, cells, Path(folder)), flush=True)


if __name__ == "__main__":
    main()
