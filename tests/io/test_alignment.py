import pytest

from scphy import InputError
from tests.io.support import read, spelled

CALLS = ["AA AG . TT", "AC CT GT ."]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("2 4\na AR-T\nb myk?\n", ("a", "b")),
        ("2 4\na AR\nXT\nb MY\nKO\n", ("a", "b")),
        ("2 4\ncell1\nARNT\ncell2\nMYKN\n", ("cell1", "cell2")),
        ("2 4 I\na AR\nb MY\n\nNT\nKN\n", ("a", "b")),
        ("2 4\nx1 AR\nx2 MY\n\nx1 NT\nx2 KN\n", ("x1", "x2")),
        ("2 4\ntumour_001ARNT\ntumour_002MYKN\n", ("tumour_001", "tumour_002")),
        ("2 4\ncell A  AR NT\n<b>'x', y\tMYKN\n", ("cell A", "<b>'x', y")),
        ("2 4\nNA A R N T\n007 M Y K N\n", ("NA", "007")),
        (">cell A, left\narnt\n;note\n> 007\nMY\nK-\n", ("cell A, left", "007")),
    ],
)
def test_layouts(tmp_path, text, cells):
    data = read(tmp_path, text)
    assert (data.cells, spelled(data), data.sites) == (cells, CALLS, ("1", "2", "3", "4"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 4\nx1 ARNT\nx2 MZKN\n", "line 3: the cell 'x2' has 'Z' at site 2"),
        ("2 4\nx1 ARNT\nx2 MYKNA\n", "line 3: the cell 'x2' has 5 sites, but the header gives 4"),
        ("2 4\nx1 ARNT\nx2 A MYK NA\n", "'x2' has 6 sites"),
        ("1 5\nx1 ARNTA ARNTA\n", "'x1' has 10 sites"),
        ("1 5\nx1 ARNTAARNTAAA\n", "'x1' has 12 sites"),
        ("1 3\nx1 A R N T\n", "'x1' has 4 sites"),
        ("1 30\nx1 ARNTAARNTZ ARNTAARNTA\n", "'x1' has 20 sites"),
        ("3 4\nx1 ARNT\nx2 MYKN\n", "gives 3 cells, but 2"),
        ("2 4\nx1 ARNT\nx2 MYKN\nx3 AAAA\n", "gives 2 cells, but there are 3"),
        ("2 4\nx1 ARNT\nx1 MYKN\n", "more than one cell is named 'x1'"),
        (">a\nAC\n>b\nAC\n>c\nA\n", "line 5: the cell 'c' has 1 sites, but other cells have 2"),
        (">a\nAЖ\n", "'Ж' at site 2"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
