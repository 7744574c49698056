"""Every reader, on every way of saving a file."""

import bz2
import gzip
import io
import lzma
import os
import threading
import unicodedata
import zipfile

import pytest

import scphy
from scphy import InputError
from scphy.io import limits
from scphy.io.text import read_text
from scphy.io.trees import read_tree
from tests.io.support import read, save, says, vcf

NAME = "célula"
PHYLIP = f"3 4\n{NAME} ARGT\nNA     ANGY\n007    AAGT\n"
VCF = vcf("5 A G GT:PL 0/1:9,0,9 0/0:0,9,9", "6 C T GT:PL 1/1:9,9,0 ./.", cells=[NAME, "NA"])


def cells(path):
    data = scphy.read(path)
    assert NAME in data.cells
    return data._checksum(), data.groups


def with_table(keyword):
    def reader(path):
        data = scphy.read(save(path.parent, VCF, "cells.vcf"), **{keyword: path})
        assert NAME in getattr(data, keyword).values()
        return getattr(data, keyword)

    return reader


def tree(path):
    found = read_tree(path)
    return found.names, found.parent.tolist(), found.length.tolist()


def names(path):
    matrix = save(path.parent, "0 1 3\n1 1 0\n", "matrix")
    return scphy.read(matrix, cell_names=path).cells


TABLES = {
    "matrix": (
        f"cell,1:5000,1:6000,2:7000\n{NAME},0.0,1.0,3.0\nNA,1.0,1.0,0.0\n007,0,0,1\n",
        cells,
    ),
    "counts": (
        f",c,a_v,a_t,b_v,b_t\n{NAME},0,1.0,9.0,0,0\nNA,1,0,12,3,1200\n007,1,2,2,0,4\n",
        cells,
    ),
    "long": (f"cell,site,alt,depth\n{NAME},a,1.0,9\nNA,a,0,12\nNA,b,3,4\n", cells),
    "genes": (f"#Chr,Position,GeneID\nchr1,5,{NAME}\nchr1,6.0,NA\n", with_table("genes")),
    "groups": (f"cell,group\n{NAME},007\nNA,{NAME}\n", with_table("groups")),
}
TEXTS = {
    "vcf": (VCF, cells),
    "phylip": (PHYLIP, cells),
    "fasta": (f">{NAME}\nAR\nGT\n>NA\nANGY\n", cells),
    "scite": ("0 1 3\n1 1 0\n0 0 1\n1 2 0\n", lambda path: scphy.read(path)._checksum()),
    "newick": (f"(({NAME}:0.1,NA:0.2):0.3,\n007:0.4);\n", tree),
    "nexus": (
        f"#NEXUS\nbegin trees;\ntranslate 1 {NAME},\n2 NA;\ntree t = (1:1,2:2);\nend;\n",
        tree,
    ),
}
SAMPLES = TABLES | TEXTS | {"names": (f"{NAME}\nNA\n007\n", names)}


def zipped(text):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data", text)
    return buffer.getvalue()


def workbook(text):
    import openpyxl

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Patient 3"])
    for line in text.splitlines():
        book.active.append(
            [
                float(f) if f.replace(".", "").isdigit() and f != "007" else f
                for f in line.split(",")
            ]
        )
    book.save(buffer)
    return buffer.getvalue()


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


ANY_FILE = {
    **{
        encoding: lambda text, encoding=encoding: text.encode(encoding)
        for encoding in (
            "utf-8-sig",
            "utf-16",
            "utf-16-le",
            "utf-16-be",
            "utf-32",
            "cp1252",
            "mac_roman",
        )
    },
    "separate accents": lambda text: unicodedata.normalize("NFD", text),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 1),
    "no last line end": str.rstrip,
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "trailing spaces": each_line(lambda line: line + " "),
    "code fence": lambda text: f"```text\n{text}```\n",
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode("utf-16"))),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "zip": zipped,
}
TABLE_ONLY = {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "declared separator": lambda text: "sep=;\n" + text.replace(",", ";"),
    "quotes": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "empty last column": each_line(lambda line: line + ","),
    "bare separators": lambda text: text + ",,\n,,\n",
    "padded title": lambda text: "Patient 3" + "," * text.split("\n")[0].count(",") + "\n" + text,
    "title with a comma": lambda text: "Patient 3, colon\n" + text.replace(",", ";"),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "workbook": workbook,
}
CASES = [
    *((sample, form) for sample in SAMPLES for form in ANY_FILE),
    *((sample, form) for sample in TABLES for form in TABLE_ONLY),
    *((sample, "title") for sample in TABLES | TEXTS),
]
CASES.remove(("matrix", "reversed columns"))  # These also reverse the sites.
CASES.remove(("counts", "reversed columns"))
FORMS = ANY_FILE | TABLE_ONLY | {"title": lambda text: "Cells of patient 3 (colon)\n\n" + text}


@pytest.mark.parametrize(("sample", "form"), CASES)
def test_a_saved_form_reads_as_the_plain_one(tmp_path, sample, form):
    text, reader = SAMPLES[sample]
    assert reader(save(tmp_path, FORMS[form](text), "wrong.DOC")) == reader(save(tmp_path, text))


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace("\t", "  "),
        lambda text: text + text.split("1\t5")[0],
        lambda text: text.replace("0/1:9,0,9", '"0/1:9,0,9"').replace("4.2", "4.2\t\t\t"),
        lambda text: text.replace("\t", ";"),
    ],
)
def test_an_edited_vcf_reads_the_same(tmp_path, change):
    text = VCF.replace("NA\n", "b\n")
    assert read(tmp_path, change(text))._checksum() == read(tmp_path, text)._checksum()


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Опухоль", "cp1251"),
        ("肿瘤细胞", "gbk"),
        ("がん細胞", "cp932"),
        ("종양", "cp949"),
        ("5µm", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_aloud_or_given(tmp_path, name, encoding):
    content = PHYLIP.replace(NAME, name).encode(encoding)
    guessed, given = read(tmp_path, content), read(tmp_path, content, encoding=encoding)
    assert guessed.cells[0] == given.cells[0] == name
    assert says(guessed, "--encoding") and not given.notices


def test_one_stray_byte_leaves_the_rest_utf8(tmp_path):
    content = PHYLIP.replace(NAME, "Zo_-Rîtäé").encode().replace(b"_", b"\xeb")
    assert read(tmp_path, content).cells[0] == "Zoë-Rîtäé"


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("HEADER_LINES", "##note\n" + "##fileformat=VCFv4.2\n" + VCF),
        ("WHOLE_FILE_LINES", SAMPLES["matrix"][0]),
        ("WHOLE_FILE_BYTES", SAMPLES["matrix"][0]),
        ("WORKBOOK_VALUES", workbook(SAMPLES["matrix"][0])),
    ],
    ids=lambda value: value if value.isupper() else "",
)
def test_limits_of_single_formats(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=r"limit of .*\b1 "):
        read(tmp_path, content)


def test_a_pipe_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=save, args=(tmp_path, VCF, "pipe"), daemon=True).start()
    assert scphy.read(tmp_path / "pipe").cells == (NAME, "NA")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "empty"),
        (b"ab\ncd\0\0\0\0\0\0ef", "line 2: holds a NUL"),
        (b"BAM\x01", "aligned reads"),
        ("<!DOCTYPE html>\n<html>", "web page"),
        ("((a,b),c);", "Newick"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        (bz2.compress(VCF.encode())[:-9], "truncated"),
        (VCF.encode("utf-16")[:-1], "truncated"),
        ("99999999 5\na ACGTA", "beyond the limit"),
    ],
    ids=lambda value: ascii(value)[:20],
)
def test_what_is_not_data_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    "limit", ["CELLS", "SITES", "ENTRIES", "LINE_CHARACTERS", "UNPACKED_BYTES", "PACKING_LAYERS"]
)
@pytest.mark.parametrize("sample", ["vcf", "phylip", "fasta", "matrix", "counts"])
def test_every_limit_holds_for_every_reader(tmp_path, monkeypatch, sample, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="limit of 1"):
        read(tmp_path, FORMS["gzip twice"](SAMPLES[sample][0].rstrip()))


def test_a_file_that_unpacks_without_end_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "RATIO_APPLIES_FROM", 100_000)
    with pytest.raises(InputError, match="limit of 900 times"):
        read_text(save(tmp_path, bz2.compress(b"\n" * 1_000_000)))
