import json
import shutil
from pathlib import Path

import pytest

from scphy.cli import main

INPUTS = Path(__file__).parents[1] / "io" / "inputs"
VCF = str(INPUTS / "clean.vcf")


def test_infer_writes_the_files_of_the_contract(tmp_path, capsys):
    words = ["infer", VCF, "--out", str(tmp_path), "--outgroup", "Normal", "--bootstrap", "5"]
    assert main(words) == 0
    assert "of 20 starts reached the best tree" in capsys.readouterr().out
    written = {path.name for path in tmp_path.iterdir()}
    assert written >= {"best.nwk", "mutations.tsv", "unmapped.tsv", "genotypes.tsv", "report.html"}
    assert written >= {"bootstraps.nwk", "support-fbp.nwk", "support-tbe.nwk", "result.scphy"}
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["method"], summary["cells"], summary["sites"]) == ("cellphy", 8, 30)
    assert len(summary["model"]["frequencies"]) == 16 and summary["model"]["ado"] is None

    tree, params = str(tmp_path / "best.nwk"), str(tmp_path / "summary.json")
    assert main(["evaluate", VCF, "--tree", tree, "--params", params]) == 0
    score = json.loads(capsys.readouterr().out)["log_likelihood"]
    assert score == pytest.approx(summary["log_likelihood"], rel=1e-13)


def test_other_data_or_options_do_not_overwrite(tmp_path, capsys):
    out = ["--out", str(tmp_path / "out"), "--starts", "1"]
    assert main(["infer", VCF, *out]) == 0
    before = (tmp_path / "out" / "best.nwk").read_text()
    for words in ([VCF, "--model", "GT10"], [str(INPUTS / "clean.phy")]):
        assert main(["infer", *words, *out]) == 2
        assert "holds another run" in capsys.readouterr().err
    assert (tmp_path / "out" / "best.nwk").read_text() == before
    assert main(["infer", str(shutil.copy(VCF, tmp_path / "renamed.vcf")), *out]) == 0
    assert main(["infer", VCF, "--model", "GT10", "--overwrite", *out]) == 0
    assert (tmp_path / "out" / "best.nwk").read_text() != before


def test_supports_on_a_given_tree(tmp_path, capsys):
    tree = str(INPUTS / "tree.nwk")
    assert main(["evaluate", VCF, "--tree", tree, "--bootstrap", "4", "--out", str(tmp_path)]) == 0
    assert json.loads(capsys.readouterr().out)["replicates"] == 4
    assert len((tmp_path / "bootstraps.nwk").read_text().splitlines()) == 4


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["infer", "absent.vcf", "--out", "out"], "absent.vcf"),
        (["infer", VCF, "--out", f"{VCF}/out"], "cannot be written"),
        (["infer", VCF, "--out", "out", "--outgroup", "Nobody"], "Nobody"),
        (["evaluate", VCF, "--tree", "absent.nwk"], "absent.nwk"),
        (["evaluate", VCF, "--tree", str(INPUTS / "tree.nwk"), "--params", VCF], "is not JSON"),
    ],
)
def test_bad_input_exits_with_2(words, message, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words) == 2
    assert message in capsys.readouterr().err
