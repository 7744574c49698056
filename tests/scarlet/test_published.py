"""The authors' data, against log-likelihoods that their own program confirms."""

import numpy as np
import pandas as pd
import pytest

from scphy.scarlet import ancestral_error, matrix_error
from tests.scarlet.twins import assert_obeys_model, infer


@pytest.fixture(scope="module")
def folder(shared_data):
    return shared_data / "scarlet"


@pytest.fixture(scope="module")
def reference(folder):
    return pd.read_csv(folder / "reference.tsv", sep="\t", index_col=0)


def losses(result):
    rows = result.tables["losses"].itertuples()
    return {f"{row.parent}>{row.child}:{row.site}" for row in rows} or {"none"}


def test_crc2(folder, reference):
    result = infer(folder / "CRC2.csv", folder / "CRC2-L.csv")
    assert f"{result.log_likelihood:.6f}" == "-8686.414560"
    assert result.summary["proved"]
    assert losses(result) == set(reference.loc["CRC2", "losses"].split(";"))
    assert (result.tables["losses"]["evidence"] > 0).all()
    assert_obeys_model(result)


def test_crc2_tree_wins_the_enumeration(folder):
    result = infer(folder / "CRC2.csv", losses=folder / "CRC2-L.csv", evidence=False)
    trees = result.tables["trees"]
    assert len(trees) == 16 and trees["proved"].all()
    assert trees["tree"][0] == "0→1, 1→3, 3→2" and not result.summary["tied_trees"]
    assert trees["log_likelihood"][:2].tolist() == pytest.approx([-8686.41456, -8721.771], abs=1e-3)


@pytest.mark.parametrize("name", [f"sim{number}" for number in range(25)])
def test_simulations(folder, reference, name):
    """With the solver's default gap, 17 and 22 come out too low."""
    stem, expected = folder / "simulations" / name, reference.loc[name]
    result = infer(f"{stem}.counts.csv", f"{stem}.tree.csv", evidence=False)
    assert result.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-5)
    assert losses(result) == set(expected["losses"].split(";"))
    truth = np.loadtxt(f"{stem}.true.T", skiprows=2)
    assert (
        expected["matrix_error_min"] <= matrix_error(result, truth) <= expected["matrix_error_max"]
    )
    assert ancestral_error(result, truth) == pytest.approx(expected["ancestral_error"], abs=0.02)
