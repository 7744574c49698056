"""The simulator, and the measures of error against its truth."""

import numpy as np
import pandas as pd
import pytest

from scphy import InputError
from scphy.scarlet import ancestral_error, check_refinement, matrix_error
from scphy.simulate.copy_number import tumour


@pytest.mark.parametrize("seed", range(12))
def test_the_truth_obeys_the_model(seed):
    states = 1 + seed % 6
    truth = tumour(
        mutations=1 + 2 * seed,
        mutations_per_branch=1 + seed % 3,
        states=states,
        losses=seed,
        seed=seed,
    )
    assert len(set(truth.counts.groups.values())) == states
    assert check_refinement(truth.genotypes, truth.copy_number_tree, states=truth.counts)
    assert all(row in truth.losses for row in truth.copy_number_tree)


def test_reads_resemble_the_papers():
    truth = tumour(cells=2000)
    counts, carries = truth.counts, truth.genotypes.to_numpy() == 1
    assert counts.missing.mean() == pytest.approx(0.04, abs=0.005)
    assert counts.variant[~carries].sum() / counts.total[~carries].sum() == pytest.approx(1e-3, 0.1)
    assert (counts.variant[carries & ~counts.missing] == 0).mean() == pytest.approx(0.145, abs=0.02)


def test_the_seed_decides():
    assert tumour(seed=1).depths.equals(tumour(seed=1).depths)
    assert not tumour(seed=1).genotypes.equals(tumour(seed=2).genotypes)
    with pytest.raises(InputError, match="cells must be a whole number of at least 4"):
        tumour(cells=3)


def test_errors_by_hand():
    truth = pd.DataFrame([[1, 0, 0], [2, 1, 0], [0, 0, 1]], list("pqr"), list("abc"))
    # Here a and b are on one branch instead of one above the other, and q still has a.
    other = pd.DataFrame([[1, 1, 0], [1, 1, 0], [0, 0, 1]], list("pqr"), list("abc"))
    assert matrix_error(other.iloc[::-1, ::-1], truth) == 2 / 9
    assert ancestral_error(other.iloc[::-1, ::-1], truth) == 1 / 3
    assert ancestral_error(truth.to_numpy(), truth) == 0
    with pytest.raises(InputError, match="'c'"):
        matrix_error(other.drop(columns="c"), truth)
    with pytest.raises(InputError, match="shape"):
        matrix_error(np.zeros((1, 3)), truth)
