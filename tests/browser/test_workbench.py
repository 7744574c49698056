"""The Workbench in real JupyterLab."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import expect

import scphy
from scphy.io.writers import write_vcf
from scphy.tree.newick import to_newick

NOTEBOOK = Path(__file__).parents[2] / "notebooks" / "00-workbench.ipynb"


def see(lab, text):
    """Wait for the text, but fail at once on an error message."""
    alert = lab.find("[role=alert]")
    expect(lab.text(text).or_(alert).first).to_be_visible()
    assert alert.all_inner_texts() == []


def search(lab, starts):
    lab.tab("Search")
    lab.bench.get_by_label("Starts").fill(str(starts))
    lab.press("Run")


def test_from_an_upload_to_a_download_and_back(lab, tmp_path):
    demo = scphy.demo()
    write_vcf(demo, tmp_path / "cells.vcf")
    # Over the 10 MB that the server allows one message.
    first, rest = (tmp_path / "cells.vcf").read_text().split("\n", 1)
    padding = f"##comment={'x' * 10_000}\n" * 1200
    (tmp_path / "cells.vcf").write_text(f"{first}\n{padding}{rest}")
    genes = "".join(f"{site},{gene}\n" for site, gene in demo.genes.items())
    (tmp_path / "genes.csv").write_text(f"site,gene\n{genes}")

    lab.run_cell(0, "bench = Workbench(); bench")
    lab.upload("Upload files", tmp_path / "cells.vcf")
    see(lab, "cells.vcf: 25 cells × 320 sites")
    lab.upload("Gene names…", tmp_path / "genes.csv")
    see(lab, "Added genes.csv")
    lab.bench.get_by_label("Outgroup").select_option("Healthy")
    search(lab, 2)
    see(lab, "Starts at the best")

    lab.tab("Model")
    see(lab, "95% confidence region")
    see(lab, "+0.00")
    lab.slider("Allelic dropout").press("PageUp")
    expect(lab.text("+0.00")).to_be_hidden()
    lab.press("Back to this run's rates")
    see(lab, "+0.00")
    chart = lab.find(".role-frame.root > g > path.background")
    lab.drag(chart, (0.8, 0.3), (0.8, 0.3))
    expect(lab.text("+0.00")).to_be_hidden()

    lab.tab("Supports")
    lab.bench.get_by_label("Replicates").fill("4")
    lab.press("Start bootstrap")
    see(lab, "Supports come from 4 replicates")
    lab.find('[data-node][data-tip*="SMAD4"]').click()
    see(lab, "Competing groupings")

    lab.tab("Mutations")
    lab.find('[data-node][data-tip*="SMAD4"]').click()
    see(lab, "Branch to N")
    expect(lab.find("td").get_by_text("SMAD4")).to_have_count(1)
    expect(lab.find("td").get_by_text("KRAS")).to_have_count(0)
    lab.bench.get_by_placeholder("Search a gene").fill("kras")
    see(lab, "Carried by 24 cells")
    lab.point_at(lab.find("[data-area=matrix]"), 0.05, 0.5)
    expect(lab.find(".scphy-tip")).to_contain_text("Observed")
    lab.drag(lab.find("[data-area=matrix]"), (0.1, 0.1), (0.3, 0.5))
    see(lab, "Cells 3 to 13 of 25")
    lab.press("Zoom out")
    see(lab, "25 cells × 320 sites, by branch")

    lab.tab("Export")
    assert lab.download("PNG").read_bytes().startswith(b"\x89PNG")
    newick, saved = lab.download("Newick").read_text(), lab.download("Saved result")
    assert to_newick(scphy.load(saved).phylogeny) == newick.strip()
    lab.press("Show code")
    code = lab.find(".scphy-code").inner_text() + "\nresult.export('again.nwk')"
    subprocess.run([sys.executable, "-c", code], cwd=lab.root, check=True)
    assert (lab.root / "again.nwk").read_text() == newick

    lab.run_cell(0, "Workbench()")
    lab.upload("Upload files", saved)
    see(lab, "cells.vcf: 25 cells")
    lab.tab("Supports")
    see(lab, "Supports come from 4 replicates")


def test_the_notebook_stays_usable_during_a_search_that_stop_ends(lab):
    lab.run_cell(0, "bench = Workbench(); bench")
    search(lab, 50_000)
    see(lab, "The best tree so far")
    see(lab, re.compile(r"of 50,000, about \d+ \w+ left"))
    expect(lab.find("svg").get_by_text("Seconds")).to_be_visible()
    expect(lab.run_cell(1, "6 * 7")).to_contain_text("42")
    lab.press("Stop")
    see(lab, "this is only the best tree so far")
    expect(lab.find("svg").get_by_text("LM01")).to_be_visible()


def test_a_bad_upload_is_explained_and_names_stay_text(lab, tmp_path):
    name = "<img src=x onerror=window.ran=1>"
    code = f"Workbench(scphy.read(scphy.demo(), groups={{'P01': {name!r}}}))"
    lab.run_cell(0, code)
    see(lab, name)
    (tmp_path / "empty.vcf").touch()
    lab.upload("Upload files", tmp_path / "empty.vcf")
    expect(lab.find("[role=alert]")).to_contain_text("empty.vcf: the file is empty")
    expect(lab.text("Keeping 25 of 25 cells")).to_be_visible()
    assert lab.page.evaluate("window.ran") is None


def test_scarlet_runs_on_uploaded_files(lab, tmp_path):
    scphy.scarlet.demo().write(tmp_path)
    lab.run_cell(0, "Workbench()")
    lab.upload("Upload files", tmp_path / "counts.csv")
    lab.upload("Copy-number tree…", tmp_path / "tree.csv")
    see(lab, "Added tree.csv")
    lab.press("Run")
    see(lab, "Copy-number state")
    lab.tab("Model")
    see(lab, "95% confidence interval")
    see(lab, "+0.00")
    lab.tab("Mutations")
    see(lab, "Evidence for losses")


def test_scuphr_runs_on_uploaded_reads_and_panels_share_their_state(lab, tmp_path):
    scphy.scuphr.demo(tmp_path)
    lab.run_cell(0, "bench = Workbench(); bench")
    alone = lab.run_cell(1, "MutationsPanel(bench)")
    expect(alone).to_contain_text("There is no tree yet")
    lab.upload("Upload files", *tmp_path.glob("*.ba?"))
    see(lab, "Aligned reads")
    lab.press("Run")
    see(lab, "Take these sites to CellPhy")
    expect(alone).to_contain_text("All branches")
    lab.tab("Model")
    see(lab, "95% confidence region")
    expect(lab.slider("Amplification error")).to_be_visible()


def test_the_workbench_notebook_finds_the_tree(server):
    shutil.copy(NOTEBOOK, server.root)
    server.open(NOTEBOOK.name)
    server.command("notebook:run-all-cells")
    server.press("Run")
    see(server, "Starts at the best")
    expect(server.find("svg[aria-label='Tree of 25 cells']")).to_contain_text("Healthy")
    assert server.outside_requests == []
