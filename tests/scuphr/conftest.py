import pytest

import scphy


@pytest.fixture(scope="session")
def reads(tmp_path_factory):
    """Six cells with overlapping read pairs, and enough germline variants to pair with."""
    folder = tmp_path_factory.mktemp("reads")
    options = {"cells": 6, "length": 8000, "read_length": 40, "phased": 0.02}
    return scphy.simulate.bams(folder, **options, amplification_error=1e-3, seed=2)


@pytest.fixture(scope="session")
def run(reads):
    def run(bulk=reads.bulk, cells=reads.cells, **options):
        usual = {"ado": 0.1, "amplification_error": 1e-3, "monitor": scphy.Monitor(), "threads": 1}
        return scphy.scuphr.infer(bulk, cells, **usual | options)

    return run


@pytest.fixture(scope="session")
def lineage(run):
    return run(bootstrap=30)
