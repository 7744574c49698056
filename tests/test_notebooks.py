"""The notebooks run, offline and in an empty folder, and show what their prose says."""

import ast
import importlib
import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

PRELUDE = """
import socket

def refuse_network(*arguments, **options):
    raise OSError("a notebook must not use the network")

socket.socket.connect = socket.getaddrinfo = refuse_network

def clade(result, *prefixes):
    "The label of the node above exactly the cells whose names start so."
    wanted = {cell for cell in result.data.cells if cell.startswith(prefixes)}
    (label,) = [node.name for node in result.tree if set(node.get_leaf_names()) == wanted]
    return label
"""

# Each runs after its notebook's last cell. If one fails, the lesson's prose needs another look.
CLAIMS = {
    "00-workbench": """
assert len(cells.cells) == 24 + 1
""",
    "01-quick-start": """
assert clade(result, "LN") != clade(result, "LN", "P08", "P09")
assert clade(result, "LM") != clade(result, "LM", "P10", "P11", "P12")
""",
    "02-dropout": """
ignored, gt16, somatic = results.values()
assert simulation.accuracy(ignored) <= 1 - 3 / 14
assert simulation.accuracy(ignored) < min(simulation.accuracy(gt16), simulation.accuracy(somatic))
assert 1.7 < len(ignored.mutations) / len(simulation.mutations) < 2.3
assert gt16.summary["model"]["ado"] < ADO - 0.04
assert abs(somatic.summary["model"]["ado"] - ADO) < 0.03
assert somatic.summary["aic"] < gt16.summary["aic"] < ignored.summary["aic"]
""",
    "03-supports": """
fbp = result.supports.fbp
weak = {clade(result, "P03", "P04"), clade(result, "LM06", "LM07")}
assert set(fbp.index[fbp < 0.85]) == weak
assert min(fbp[clade(result, "LN")], fbp[clade(result, "LM")]) >= 0.95
rivals = result.competing(weakest).head(3).cells
assert len(rivals) and all(cell.startswith("LM") for rival in rivals for cell in rival)
assert (sparse.supports.tbe >= sparse.supports.fbp - 1e-12).all()
""",
    "04-mutations": """
on_branch = mutations.groupby("node").gene.agg(set)
assert {"APC", "KRAS", "TP53"} <= on_branch[clade(result, "P", "L")]
assert {"SMAD4", "PTEN", "TP53"} <= on_branch[node] and node == clade(result, "LM")
assert list(mutations[mutations.gene == "TP53"].kind) == ["gain", "homozygous"]
assert on_one_cell.site.nunique() > 0.8 * recurrent.site.nunique() > 0
""",
    "05-scarlet": """
assert sum(len(row) - 2 for row in tumour.copy_number_tree) == 7
evidence = result.tables["losses"].set_index("site").evidence
assert set(evidence.index) == {"M10", "M12", "M13"} and evidence.idxmax() == "M10"
assert set(truly_lost.index[truly_lost > 0]) == set(evidence.index)
state_2 = result.genotypes.loc[[c for c, state in tumour.counts.groups.items() if state == "2"]]
assert set(state_2.M13) == {"present"} and set(state_2.M10) == {"lost"}
assert no_losses.log_likelihood < result.log_likelihood
""",
    "06-scuphr": """
assert len(reads.cells) == 8 and reads.accuracy(result) == 1
assert poor.accuracy(harder) < 1
""",
    "07-your-own-data": """
assert (kept.cells, kept.sites) == (cells.cells, cells.sites)
assert scphy.load(folder / "result.scphy").log_likelihood == result.log_likelihood
assert (folder / "tree.pdf").read_bytes().startswith(b"%PDF")
__import__("shutil").rmtree(scratch)
""",
}


def sources(path, kind):
    return "\n".join(c.source for c in nbformat.read(path, 4).cells if c.cell_type == kind)


def test_no_notebook_is_missing():
    assert [path.stem for path in NOTEBOOKS] == list(CLAIMS)


@each_notebook
def test_it_runs_and_shows_what_it_says(path, tmp_path):
    notebook = nbformat.read(path, 4)
    prelude, claims = map(nbformat.v4.new_code_cell, (PRELUDE, CLAIMS[path.stem]))
    notebook.cells = [prelude, *notebook.cells, claims]
    NotebookClient(notebook, timeout=600).execute(cwd=str(tmp_path))
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any("<svg" in data.get("image/svg+xml", data.get("text/html", "")) for data in shown)
    assert not list(tmp_path.iterdir())


@each_notebook
def test_it_has_no_outputs_and_its_links_work(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    prose = sources(path, "markdown")
    assert all((path.parent / link).exists() for link in re.findall(r"\]\((.+?\.ipynb)\)", prose))
    if path.stem != "00-workbench":
        assert "**Question: " in prose and "## Exercise" in prose


@each_notebook
def test_it_uses_public_names_only(path):
    packages = {name: name for name in ("scphy", "scphy.scarlet", "scphy.scuphr", "scphy.simulate")}
    packages["plot"] = "scphy.plot"
    for node in ast.walk(ast.parse(sources(path, "code"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("scphy"):
            assert node.module in ("scphy", "scphy_widgets")
            assert {a.name for a in node.names} <= set(importlib.import_module(node.module).__all__)
        elif isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_")
            if package := packages.get(ast.unparse(node.value)):
                assert node.attr in importlib.import_module(package).__all__
