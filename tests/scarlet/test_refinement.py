import numpy as np
import pandas as pd
import pytest

from scphy.scarlet import check_refinement
from scphy.scarlet.edges import as_rows
from tests.scarlet.twins import can_refine, random_state_tree


def frame(*rows):
    """From (cell, state, genotype)."""
    values = [[state, *map(int, genotype)] for _, state, genotype in rows]
    return pd.DataFrame(values, [row[0] for row in rows], ["c", *"xyz"[: len(rows[0][2])]])


def test_equals_brute_force_also_with_states_that_have_no_cells():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(200):
        states, mutations, cells = (
            random.integers(2, 5),
            random.integers(2, 4),
            random.integers(3, 7),
        )
        tree = random_state_tree(random, states, mutations)
        matrix, cell_states = (
            random.random((cells, mutations)) < 0.5,
            random.integers(states, size=cells),
        )
        table = pd.DataFrame(matrix, columns=list("xyz"[:mutations]))
        rows = as_rows(tree, tree.edges, table.columns)
        verdict = check_refinement(table, rows, states=dict(enumerate(cell_states)))
        assert verdict.fits == can_refine(matrix, cell_states, tree)
        assert verdict.fits or (verdict.mutations and (verdict.edges or verdict.cells))
        verdicts.append(verdict.fits)
    assert 0.25 < np.mean(verdicts) < 0.75


def test_names_the_edge_that_lacks_support():
    matrix = frame(("p", 0, "1"), ("q", 1, "1"), ("r", 2, "0"))
    verdict = check_refinement(matrix, [(0, 1), (1, 2)])
    assert (bool(verdict), verdict.mutations, verdict.edges) == (False, ("x",), (("1", "2"),))
    assert "1→2 does not support its loss" in str(verdict)
    assert check_refinement(matrix, [(0, 1), (1, 2, "x")])


def test_names_the_cells_that_lack_an_inherited_mutation():
    verdict = check_refinement(frame(("p", 0, "1"), ("q", 1, "1"), ("r", 1, "0")), [(0, 1, "x")])
    assert (verdict.mutations, verdict.cells) == (("x",), ("r",))


def test_names_only_the_mutations_and_cells_in_conflict():
    rows = [("p", 0, "111"), ("q", 0, "101"), ("r", 0, "011"), ("s", 0, "001"), ("t", 0, "111")]
    verdict = check_refinement(frame(*rows), [])
    assert (verdict.mutations, verdict.cells) == (("x", "y"), ("p", "q", "r"))


@pytest.mark.parametrize("with_losses", [True, False])
def test_published_true_matrices_fit_only_thanks_to_their_losses(shared_data, with_losses):
    folder = shared_data / "scarlet" / "simulations"
    for number in range(0, 18, 3):
        counts = pd.read_csv(folder / f"sim{number}.counts.csv", index_col=0)
        sites = [name[:-2] for name in counts.columns[1::2]]
        truth = pd.DataFrame(np.loadtxt(folder / f"sim{number}.true.B", skiprows=2), columns=sites)
        rows = [line.split(",") for line in (folder / f"sim{number}.tree.csv").read_text().split()]
        rows = rows if with_losses else [row[:2] for row in rows]
        assert check_refinement(truth, rows, states=counts["c"]).fits == with_losses
