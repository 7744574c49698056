import pandas as pd
import pytest

import scphy
from scphy import InputError
from scphy.io.annotations import with_genes, with_groups
from scphy.io.loci import locus
from tests.io.support import INPUTS, save, says


@pytest.fixture(scope="module")
def data():
    return scphy.read(INPUTS / "clean.vcf")


@pytest.mark.parametrize(
    "table",
    [
        "#Chr\tPosition\tGeneID\n1\t1000\tTP53\n1\t1137\tNA\n",
        "chr1 1000 TP53\nchr1 1137 NA\n",
        'Gene,Effect,POS,CHROM\nTP53,x,"1,000",Chr1\nNA,y,1137.0,1\n',
        "site,gene\n1:1000,TP53\nchr1_1137,NA\n",
        '"site" "gene"\n"1" "1:1000" "TP53"\n"2" "1:1137" "NA"\n',
        "1:1000\tTP53\n1:1137\tNA\n1:1274\t\n",
        "TP53,1:1000\nNA,1:1137\n",
        {"chr1:1000": "TP53", "1:1137": "NA"},
        pd.Series({"1:1000": "TP53", "1:1137": "NA"}),
        pd.DataFrame({"chr": [1, 1], "pos": [1000, 1137], "gene": ["TP53", "NA"]}),
    ],
)
def test_gene_tables(tmp_path, data, table):
    named = with_genes(data, save(tmp_path, table) if isinstance(table, str) else table)
    assert named.genes == {"1:1000": "TP53", "1:1137": "NA"} and named.notices == data.notices


@pytest.mark.parametrize(
    "table",
    [
        "cell,group\nT1,007\nM1,liver met\n",
        "T1\t007\nM1\tliver met\n",
        "Sample ID;Reads;Cell type\nT1;5;007\nM1;6;liver met\n",
        "where,which\n007,T1\nliver met,M1\n",
        {"T1": "007", "M1": "liver met"},
        pd.DataFrame({"reads": [5, 6], "clone": ["007", "liver met"]}, ["T1", "M1"]),
    ],
)
def test_group_tables(tmp_path, data, table):
    grouped = with_groups(data, save(tmp_path, table) if isinstance(table, str) else table)
    assert grouped.groups == {"T1": "007", "M1": "liver met"} and says(grouped, "no group for 'T2'")


def test_rows_that_match_nothing_are_reported(data):
    assert says(with_genes(data, {"2:5": "APC", "1:1000": "ALK"}), "1 of 2 rows match no site")
    assert says(with_groups(data, {"T1": "a", "T9": "b"}), "no cell named 'T9'")


@pytest.mark.parametrize(
    ("add", "text", "message"),
    [
        (with_genes, "chr,pos,gene\n1,x,APC\n", "line 2, column 2: 'x' is not a position"),
        (with_genes, "APC\nALK\n", "needs the columns"),
        (with_groups, "cell,group\nT1,a\nT1,b\n", "line 3: the cell 'T1' is in both 'a' and 'b'"),
        (with_groups, "cell,group\nX,a\n", "none of the cells"),
        (with_groups, "T1\nT2\n", "two columns"),
    ],
)
def test_faults_are_named(tmp_path, data, add, text, message):
    with pytest.raises(InputError, match=message):
        add(data, save(tmp_path, text))


def test_positions_in_names():
    names = ["chr17:75", "17_75", "TP53-chr17-75", "17:75 (2)", "chr17:75:A/G"]
    assert set(map(locus, names)) == {("17", 75)}
    assert locus("chrM:3") == locus("MT:3") and locus("TP53") is None
