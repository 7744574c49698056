import numpy as np
import pandas as pd
import pytest

import scphy
from scphy.cli import main
from scphy.cli.simulate import _HELP, KINDS, _keywords


@pytest.mark.parametrize("depth", [None, 6])
def test_the_files_hold_what_the_function_returns(tmp_path, depth):
    words = "simulate --cells 6 --sites 40 --missing 0.1 --doublets 0.5 --finite-sites --seed 3"
    assert not main([*words.split(), "--out", str(tmp_path), *(["--depth", "6"] if depth else [])])
    made = scphy.simulate.genotypes(
        cells=6, sites=40, missing=0.1, doublets=0.5, finite_sites=True, seed=3, depth=depth
    )
    read = scphy.read(tmp_path / "cells.vcf.gz")
    assert (read.cells, read.sites, read.kind) == (made.data.cells, made.data.sites, made.data.kind)
    np.testing.assert_array_equal(read.calls, made.data.calls)
    np.testing.assert_array_equal(read.reference, made.data.reference)
    if depth:
        np.testing.assert_allclose(
            read.log10_likelihoods[read.likelihood_rows],
            made.data.log10_likelihoods[made.data.likelihood_rows],
        )
    truth = scphy.read(tmp_path / "true-genotypes.phy")
    np.testing.assert_array_equal(truth.calls, made.true_genotypes.calls)
    assert made.accuracy(tmp_path / "true.nwk") == 1
    assert pd.read_table(tmp_path / "true-mutations.tsv").equals(made.mutations)
    assert dict(pd.read_table(tmp_path / "true-doublets.tsv").values) == made.doublets != {}


@pytest.mark.parametrize(("kind", "pattern"), [("tumour", "*.csv"), ("bams", "**/*.bam")])
def test_the_other_kinds(tmp_path, kind, pattern):
    assert not main(["simulate", kind, "--cells", "5", "--out", str(tmp_path / "new")])
    assert list((tmp_path / "new").glob(pattern))


def test_an_option_of_another_kind_is_refused(tmp_path, capsys):
    assert main(["simulate", "--states", "3", "--out", str(tmp_path)]) == 2
    assert "genotypes does not take --states" in capsys.readouterr().err


def test_files_are_replaced_only_on_request(tmp_path, capsys):
    (tmp_path / "cells.vcf.gz").write_text("mine")
    assert main(["simulate", "--out", str(tmp_path)]) == 2
    assert "--overwrite" in capsys.readouterr().err
    assert (tmp_path / "cells.vcf.gz").read_text() == "mine"
    assert not main(["simulate", "--out", str(tmp_path), "--overwrite"])
    assert len(scphy.read(tmp_path / "cells.vcf.gz").cells) == 41


def test_a_file_in_place_of_the_folder_is_refused(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert main(["simulate", "--out", str(tmp_path / "taken")]) == 2
    assert "taken: cannot be written" in capsys.readouterr().err


def test_every_option_has_help():
    assert {name for kind in KINDS for name in _keywords(kind)} == set(_HELP)
