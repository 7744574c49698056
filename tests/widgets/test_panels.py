import threading
import zipfile
from io import BytesIO
from pathlib import Path

import pytest
import scphy_widgets
from scphy_widgets import ExportPanel, ModelPanel, MutationsPanel, SupportsPanel, Workbench
from scphy_widgets.background import Latest

import scphy
from scphy.plot.surface import tuner_for
from scphy.tree.splits import robinson_foulds
from tests.plot.examples import small_result
from tests.widgets.clicks import (
    assert_code_repeats,
    choose,
    load_example,
    open_path,
    press,
    result_of,
    run,
    tab,
    words,
)


@pytest.fixture
def small():
    return scphy.simulate.genotypes(cells=7, sites=60, depth=8).data


def test_only_the_newest_waiting_task_runs():
    worker, began, release, ran = Latest(print), threading.Event(), threading.Event(), []
    worker.submit(lambda: (began.set(), release.wait()))
    began.wait()
    for value in range(50):
        worker.submit(lambda value=value: ran.append(value))
    release.set()
    worker.idle.wait()
    assert ran == [49]


@pytest.mark.parametrize("name", scphy_widgets.__all__)
def test_each_panel_works_alone(name, demo_result):
    panel = getattr(scphy_widgets, name)(demo_result)
    panel._state.wait()
    assert panel.result is demo_result and not panel._message.value
    assert name in panel._repr_mimebundle_()["text/plain"]


def test_sliders_rescore_the_tree_and_fix_the_next_run(demo_result):
    bench = Workbench(demo_result)
    panel = tab(bench, "Model")
    assert "Against this run +0.00 Genotypes unlike this run's 0 " in words(panel._picture)
    dropout = panel._controls["ado"]
    choose(panel, dropout.slider, 0.4)
    expected = tuner_for(demo_result).log_likelihood(ado=0.4)
    assert f"{expected:,.2f}" in words(panel._picture)

    panel._chart.receive("click", area="chart", x=0.25, y=0.75)
    bench._state.wait()
    assert panel._chart.marker == pytest.approx([0.25, 0.75])
    choose(panel, dropout.slider, 0.3)
    choose(panel, dropout.fix, True)
    run(bench)
    assert bench.result.summary["model"]["ado"] == 0.3
    assert bench.result.summary["options"]["error"] is None


def test_likelihood_input_explains_itself_and_offers_the_calls(small):
    panel = ModelPanel(scphy.infer(small, starts=1))
    assert "do not apply" in words(panel._why_not) and panel._rates.layout.display == "none"
    press(panel, panel._use_calls)
    assert panel.result.summary["model"]["ado"] is not None and panel._rates.layout.display is None
    press(panel, panel._choice.compare)
    table = words(panel._choice.table)
    assert all(model in table for model in ("GT16", "GT10", "somatic"))
    assert f"{panel.result.summary['aic']:,.2f}" in table


def test_runs_are_compared_and_a_failed_one_loses_nothing():
    bench = Workbench()
    search = run(bench)
    choose(search, search._model, "GT10")
    run(bench)
    first, second = bench.results
    distance = robinson_foulds(first.phylogeny, second.phylogeny)
    assert f"distance {distance} of" in words(search._difference)
    assert f"{second.log_likelihood - first.log_likelihood:+,.2f}" in words(search._difference)
    assert "Run 2: CellPhy GT10" in words(search._tanglegram)
    search._list.receive("pick", key="1")
    assert bench.result is first

    data = tab(bench, "Data")
    choose(data, data._cell_missing, 0)
    assert "no usable site" in words(run(bench)._message)
    assert bench.results == [first, second] and not search._run.disabled


def test_stop_keeps_the_best_tree_and_the_code_gives_it_again():
    bench = Workbench()
    search = tab(bench, "Search")
    search._starts.value = 5000
    search._run.click()
    monitor = bench._state.job.monitor
    while "so far" not in words(search._outcome):
        assert not threading.Event().wait(0.05) and bench._state.job
    monitor.cancel()
    bench._state.wait()
    assert bench.result.summary["stopped"] and "stopped" in words(search._list)
    assert robinson_foulds(result_of(bench.code).phylogeny, bench.result.phylogeny) == 0


def test_bootstrap_extends_and_rerooting_is_in_the_code():
    bench = Workbench()
    run(bench)
    panel = tab(bench, "Supports")
    panel._replicates.value = 2
    press(panel, panel._bootstrap)
    press(panel, panel._bootstrap)
    assert len(bench.result.replicates) == 4
    panel._picture.receive("pick", key="3")
    press(panel, panel._reroot)
    tree = bench.result.phylogeny
    assert tree.parent[3] == tree.root and len(bench.results) == 1
    assert_code_repeats(bench)


def test_a_branch_shows_its_support_and_its_rivals():
    result = small_result()
    panel = SupportsPanel(result)
    panel._picture.receive("pick", key=str(result.phylogeny.names.index("cd")))
    assert "2 cells: c, d Felsenstein support 25%" in words(panel._branch)
    assert "75%" in words(panel._branch)
    choose(panel, panel._collapse, 0.5)
    assert "collapsed under 50%" in words(panel._picture)
    assert "collapse=0.5" in words(ExportPanel(panel)._listing)


def test_tree_heatmap_and_table_are_linked():
    result = small_result(gene="<i>TP53")
    panel = MutationsPanel(result)
    panel._picture.receive("pick", key="0")
    assert "s2 a AC AA 0.7 loss" in words(panel._table) and "gain" not in words(panel._table)
    choose(panel, panel._query, "tp5")
    assert words(panel._selection) == "tp5: 1 site, changed above cd Carried by 2 cells: c, d."
    assert "<i>" not in panel._table.content + panel._picture.content
    panel._picture.receive("click", area="matrix", x=0.9, y=0.5)
    assert "on no branch: no change" in words(panel._selection)
    choose(panel, panel._query, "BRCA")
    assert "No gene or site matches" in words(panel._selection)
    evidence = panel._picture.describe(*panel._picture.entry(0.5, 0.7))
    assert "c at s1 (<i>TP53)\nObserved: CC\nCorrected: AC (probability 97%)" in evidence


def test_zooming_narrows_the_view_and_can_be_undone(demo_result):
    picture = MutationsPanel(demo_result)._picture
    picture.receive("zoom", area="matrix", x=[0.5, 0.25], y=[0.2, 0.6])
    assert "Cells 6 to 15 of 25 × sites 81 to 160 of 320" in words(picture) and picture.zoomed
    assert picture.entry(0, 1) == (14, 80)
    picture.receive("reset")
    assert "25 cells × 320 sites" in words(picture) and not picture.zoomed


def test_every_download_is_made_and_the_saved_result_reopens(demo_result):
    panel = ExportPanel(demo_result)
    files = dict(button.fetch() for button in panel._downloads.values())
    assert len(files) == len(panel._downloads) and all(files.values())
    assert (
        "scphy-result/report.html" in zipfile.ZipFile(BytesIO(files["scphy-result.zip"])).namelist()
    )
    Path("renamed").write_bytes(files["result.scphy"])
    bench = Workbench()
    open_path(bench, "renamed")
    assert bench.result.log_likelihood == demo_result.log_likelihood
    exec(tab(bench, "Export")._script(), {})
    assert Path("tree.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("example", "rates"), [("SCARLET", ["error"]), ("Scuphr", ["ado", "amplification_error"])]
)
def test_the_other_methods_fill_every_panel(example, rates):
    bench = Workbench()
    load_example(bench, example)
    assert not words(run(bench)._message)
    assert bench.result.summary["method"] == example.lower()
    for name in bench._panels:
        assert not words(tab(bench, name)._message)
    assert list(tab(bench, "Model")._surface.axes) == rates
    assert "Against this run +0.00" in words(tab(bench, "Model")._picture)
    assert_code_repeats(bench)


def test_a_saved_scarlet_result_runs_again_on_its_copy_number_tree():
    tumour = scphy.scarlet.demo()
    scphy.scarlet.infer(tumour.counts, tumour.copy_number_tree).save("first.scphy")
    bench = Workbench("first.scphy")
    run(bench)
    first, second = bench.results
    assert second.log_likelihood == first.log_likelihood
    assert_code_repeats(bench)


def test_scuphr_is_bootstrapped_and_its_sites_go_on_to_cellphy():
    bench = Workbench()
    load_example(bench, "Scuphr")
    run(bench)
    supports = tab(bench, "Supports")
    supports._replicates.value = 3
    press(supports, supports._bootstrap)
    assert len(bench.result.replicates) == 3
    search = tab(bench, "Search")
    press(search, search._onward)
    run(bench)
    assert bench.result.summary["options"]["outgroup"] == ["bulk"]
    assert "Scores compare only between runs of one method" in words(search._difference)
    assert_code_repeats(bench)


def test_cellphy_takes_scarlets_counts():
    bench = Workbench(scphy.simulate.tumour(cells=12, mutations=10).counts)
    search = tab(bench, "Search")
    choose(search, search._method, "cellphy")
    run(bench)
    assert bench.result.summary["method"] == "cellphy"
    assert not any(words(tab(bench, name)._message) for name in bench._panels)
