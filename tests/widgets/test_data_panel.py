from pathlib import Path

import numpy as np
import pytest
from scphy_widgets import DataPanel, Workbench

import scphy
from scphy import datasets
from scphy.io.writers import write_vcf
from tests.plot.examples import small_result
from tests.scuphr.test_inputs import as_cram
from tests.widgets.clicks import (
    assert_code_repeats,
    choose,
    load_example,
    open_path,
    run,
    tab,
    words,
)


def upload(panel, name, content, role=""):
    button = panel._opener.uploads[role]
    button.receive({"event": "begin"}, [])
    for piece in content[:10], content[10:]:
        button.receive({"event": "piece", "name": name}, [piece])
    button.receive({"event": "end"}, [])
    panel._state.wait()


def test_uploads_tables_and_filters_reach_the_run_and_its_code():
    data = scphy.simulate.genotypes(cells=9, sites=80, missing=0.2).data
    write_vcf(data, "cells.vcf")
    bench = Workbench()
    panel = tab(bench, "Data")
    upload(panel, 'it\'s "mine".vcf', Path("cells.vcf").read_bytes())
    choose(panel, panel._leave_out, data.cells[0])
    choose(panel, panel._site_missing, 0.25)
    upload(panel, "groups.csv", f"cell,group\n{data.cells[1]},left\n".encode(), "groups")
    Path("genes.csv").write_text(f"site,gene\n{data.sites[0]},APC\n")
    open_path(bench, "genes.csv", "genes")
    choose(panel, panel._outgroup, ("Healthy",))

    kept = np.count_nonzero(data.missing[1:].mean(axis=0) <= 0.25)
    assert 0 < kept < len(data.sites)
    assert words(panel._kept) == f"Keeping 9 of 10 cells and {kept} of {len(data.sites)} sites"
    run(bench)
    assert bench.result.data.cells == data.cells[1:] and len(bench.result.data.sites) == kept
    assert bench.result.data.groups == {data.cells[1]: "left"}
    assert bench.result.data.genes == {data.sites[0]: "APC"}
    assert 'outgroup="Healthy"' in bench.code
    assert_code_repeats(bench)


def test_an_upload_never_replaces_an_earlier_one():
    panel = DataPanel()
    for content in b"first version", b"second version":
        upload(panel, "folder/notes.txt", content)
    saved = sorted(path.read_bytes() for path in Path("scphy-uploads").glob("*/notes.txt"))
    assert saved == [b"first version", b"second version"]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.vcf", b"", "empty"),
        ("cut.scphy", b"PK\x03\x04", "cut.scphy"),
        ("<b>one.bam", b"", "bulk sample"),
        ("absent.vcf", None, "no such file"),
    ],
)
def test_a_bad_file_gives_a_message_and_keeps_the_results(demo_result, name, content, cause):
    if content is not None:
        Path(name).write_bytes(content)
    bench = Workbench(demo_result)
    message = open_path(bench, name)._message
    assert cause in words(message) and name in words(message) and 'role="alert"' in message.value
    assert bench.result is demo_result and bench.data is demo_result.data


def test_a_bad_path_given_in_code_leaves_a_panel_that_says_what_to_do():
    bench = Workbench("absent.vcf")
    assert "no such file" in words(bench._message)
    assert "Load an example" in words(tab(bench, "Data")._about)
    assert "Choose some data" in words(run(bench)._message)
    for name in "Supports", "Mutations", "Export":
        assert "Press Run" in words(tab(bench, name)._empty)


def test_new_data_resets_the_filters_and_keeps_earlier_runs(demo_result):
    bench = Workbench(demo_result)
    panel = tab(bench, "Data")
    choose(panel, panel._leave_out, "Healthy")
    assert "remove Healthy from the outgroup" in words(panel._message)
    choose(panel, panel._cell_missing, 0)
    assert "leave nothing" in words(panel._picture)
    load_example(bench, "SCARLET")
    assert panel._cell_missing.value == 1 and bench.data.kind == "counts"
    assert bench.result is None and bench.results == [demo_result]


def test_a_public_data_set_is_offered(monkeypatch):
    write_vcf(small_result().data, "stand-in.vcf")
    monkeypatch.setattr(datasets, "fetch", lambda name: {"data": Path("stand-in.vcf")})
    bench = Workbench()
    assert "Evrony" in words(load_example(bench, "E15")._about)
    assert 'data = scphy.datasets.load("E15")' in bench.code


def test_an_ambiguous_matrix_is_settled_with_the_reading_options():
    rows = ["110001", "110010", "001100", "001130", "000000"]
    Path("matrix.txt").write_text("".join(" ".join(row) + "\n" for row in rows))
    bench = Workbench()
    panel = open_path(bench, "matrix.txt")
    choose(panel, panel._opener.reading["cells_in"], "rows")
    choose(panel, panel._opener.reading["codes"], "binary")
    assert bench.data.missing.shape == (5, 6) and bench.data.missing[3, 4]
    run(bench)
    assert 'cells_in="rows", codes="binary"' in bench.code
    assert "Observed: mutated\nCorrected: " in bench._state.run.scene.evidence(0, 0)
    assert not any(words(tab(bench, name)._message) for name in bench._panels)


def test_scuphr_gets_the_uploaded_reference_regions_and_germline(tmp_path):
    reads = scphy.simulate.bams("reads", cells=5, length=6000, read_length=40, phased=0.02, seed=2)
    (tmp_path / "crams").mkdir()
    for bam in (reads.bulk, *reads.cells):
        as_cram(bam, tmp_path / "crams", reads.reference)
    bench = Workbench("crams")
    panel = tab(bench, "Data")
    upload(panel, "genome.fa", reads.reference.read_bytes(), "reference")
    upload(panel, "regions.bed", b"chr1\t0\t4000\n", "regions")
    upload(panel, "germline.vcf", reads.germline.read_bytes(), "germline")
    run(bench)
    files = {"regions": "scphy-uploads/2/regions.bed", "germline": reads.germline}
    expected = scphy.scuphr.infer(reads.bulk, reads.cells, **files)
    assert bench.result.data.sites == expected.data.sites
    assert expected.data.sites != scphy.scuphr.infer(reads.bulk, reads.cells).data.sites
    assert all(f"{role}=" in bench.code for role in ("reference", "regions", "germline"))
    assert_code_repeats(bench)


def test_scarlet_finds_the_copy_number_tree_from_uploaded_losses():
    tumour = scphy.scarlet.demo()
    tumour.write("tumour")
    bench = Workbench("tumour/counts.csv")
    upload(tab(bench, "Data"), "losses.csv", Path("tumour/losses.csv").read_bytes(), "losses")
    run(bench)
    expected = scphy.scarlet.infer(tumour.counts, losses=tumour.losses)
    assert bench.result.log_likelihood == expected.log_likelihood
    assert "loss" in set(bench.result.mutations["kind"])
    assert_code_repeats(bench)
