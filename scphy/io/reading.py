"""``scphy.read``, which tells formats by their content and never by their extension."""

import itertools
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scphy.data import CellData, Genotypes, ReadCounts
from scphy.errors import InputError, announce, listed
from scphy.files import PathLike
from scphy.io import alignment
from scphy.io.annotated import from_anndata, read_h5ad
from scphy.io.annotations import with_genes, with_groups
from scphy.io.cellsnp import is_cellsnp_folder, read_cellsnp
from scphy.io.matrix.reader import read_count_matrices, read_matrix
from scphy.io.options import Options
from scphy.io.packing import ZIP, first_bytes
from scphy.io.table import OLD_EXCEL
from scphy.io.text import open_text
from scphy.io.vcf.reader import read_vcf
from scphy.io.vcf.records import BCF, COLUMN_LINE

_MAGIC = {BCF: "vcf", ZIP: "table", OLD_EXCEL: "table", b"\x89HDF": "hdf5"}
_ELSEWHERE = {
    b"BAM\x01": "holds aligned reads; call variants first, or use `scphy scuphr`",
    b"CRAM": "holds aligned reads; call variants first, or use `scphy scuphr`",
    b"%PDF": "is a PDF document, not data",
}
#: A line of the header, or a record.
_VCF_LINE = re.compile(
    r'"?##(fileformat=VCF|(FORMAT|INFO|FILTER|contig)=<)|[^\t]+\t\d+\t([^\t]+\t){6}GT[:\t]',
    re.IGNORECASE,
)
_VCF_ENDINGS = (".vcf", ".gvcf", ".bcf")
_PACKED_ENDINGS = ("", ".gz", ".bgz", ".bz2", ".xz", ".zip")


def read(
    source: Any,
    *,
    genes: Any = None,
    groups: Any = None,
    field: str | None = None,
    drop_filtered: bool = False,
    ignore_phase: bool = False,
    cells_in: str | None = None,
    codes: str | None = None,
    cell_names: PathLike | Sequence[str] | None = None,
    site_names: PathLike | Sequence[str] | None = None,
    layer: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Genotypes | ReadCounts:
    """Read genotypes or read counts. What was skipped or assumed is in ``notices``.

    Parameters
    ----------
    source
        A VCF, BCF, PHYLIP, FASTA, matrix, CSV, TSV, Excel or .h5ad file; a list or folder of
        VCFs; a cellsnp-lite folder; a DataFrame, an array or an AnnData; or a pair of matrices,
        of variant and total reads.
    genes, groups
        Gene names by site and groups by cell, each a path, a DataFrame or a mapping.
    field
        The VCF field to read: G10N, G10, PL, GL, GT or AD. By default the first that is there.
    drop_filtered
        Leave out VCF records that failed a FILTER.
    ignore_phase
        Read ``0|1`` as ``0/1``.
    cells_in
        Whether a matrix has its cells in ``"rows"`` or ``"columns"``.
    codes
        What a matrix's numbers mean. ``"binary"``: 0 absent, 1 present, 3 missing.
        ``"ternary"``: 0 reference, 1 heterozygous, 2 homozygous, 3 missing.
        ``"scphylo"``: the same with 2 missing and 3 homozygous.
    cell_names, site_names
        Names for a matrix, as a list or a file.
    layer
        The AnnData layer that holds genotypes, or ``"X"``.
    sheet
        The sheet of an Excel workbook.
    encoding
        The code page of text that is not Unicode, such as ``"cp1251"``.
    """
    options = Options(
        field=field,
        drop_filtered=drop_filtered,
        ignore_phase=ignore_phase,
        cells_in=cells_in,
        codes=codes,
        cell_names=cell_names,
        site_names=site_names,
        layer=layer,
        sheet=sheet,
        encoding=encoding,
    )
    data = _read(source, options)
    if genes is not None:
        data = with_genes(data, genes, encoding=encoding)
    if groups is not None:
        data = with_groups(data, groups, encoding=encoding)
    if data is not source:
        data = replace(data, notices=tuple(dict.fromkeys(data.notices)))
        announce(data.notices[len(source.notices) if isinstance(source, CellData) else 0 :])
    return data


def _read(source: Any, options: Options) -> Genotypes | ReadCounts:
    if isinstance(source, Genotypes | ReadCounts):
        return source
    if _is_path(source):
        return _read_path(os.path.expanduser(source), options)
    if hasattr(source, "obs_names"):
        return from_anndata(source, "AnnData", options)
    if hasattr(source, "ndim"):
        return read_matrix(source, options)
    parts = list(source) if isinstance(source, Iterable) else []
    if not parts or not all(_is_path(part) or hasattr(part, "ndim") for part in parts):
        raise InputError(
            "give a path, a list of paths, a DataFrame, an array or an AnnData to read, "
            f"not {source!r:.60}"
        )
    if len(parts) == 1:
        return _read(parts[0], options)
    parts = [os.path.expanduser(part) if _is_path(part) else part for part in parts]
    formats = [_format_of(part, options.encoding) if _is_path(part) else "table" for part in parts]
    if formats == ["table", "table"]:
        return read_count_matrices(parts[0], parts[1], options)
    for part, name in zip(parts, formats, strict=True):
        if name != "vcf":
            raise InputError(
                f"{part if _is_path(part) else 'a table'}: is not a VCF file. Several inputs must "
                "all be VCFs, or be two matrices, of variant and total reads"
            )
    return read_vcf(parts, f"{parts[0]} and {len(parts) - 1} more", options)


def _is_path(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def _read_path(path: str, options: Options) -> Genotypes | ReadCounts:
    if os.path.isdir(path):
        return _read_folder(Path(path), options)
    if os.path.exists(path) and stat.S_ISFIFO(os.stat(path).st_mode):
        # A pipe can be read only once, and telling the format takes a first look.
        with tempfile.TemporaryDirectory() as folder, open(path, "rb") as pipe:
            copy = Path(folder, Path(path).name)
            with open(copy, "wb") as stream:
                shutil.copyfileobj(pipe, stream)
            return _read_path(str(copy), options)
    match _format_of(path, options.encoding):
        case "vcf":
            return read_vcf([path], path, options)
        case "phylip":
            return alignment.read_phylip(path, options.encoding)
        case "fasta":
            return alignment.read_fasta(path, options.encoding)
        case "hdf5":
            return read_h5ad(path, options)
        case _:
            return read_matrix(path, options)


def _read_folder(folder: Path, options: Options) -> Genotypes | ReadCounts:
    if is_cellsnp_folder(folder):
        return read_cellsnp(folder, options)
    endings = tuple(map("".join, itertools.product(_VCF_ENDINGS, _PACKED_ENDINGS)))
    files = sorted(path for path in folder.glob("*") if not path.name.startswith("."))
    paths = [path for path in files if path.name.lower().endswith(endings)]
    if not paths:
        held = f", only {listed(path.name for path in files)}" if files else ""
        raise InputError(f"{folder}: the folder holds no VCF or BCF files{held}")
    return read_vcf(paths, str(folder.resolve()), options)


def _format_of(path: PathLike, encoding: str | None) -> str:
    start = first_bytes(path)
    for magic, cause in _ELSEWHERE.items():
        if start.startswith(magic):
            raise InputError(f"{path}: {cause}")
    for magic, name in _MAGIC.items():
        if start.startswith(magic):
            return name
    with open_text(path, encoding=encoding) as lines:
        filled = (line.strip()[:1000] for line in lines if line.strip())
        head = list(itertools.islice(filled, 20))
    if not head:
        raise InputError(f"{path}: the file is empty")
    for line, following in zip(head, [*head[1:], ""], strict=True):
        if COLUMN_LINE.match(line) or _VCF_LINE.match(line):
            return "vcf"
        if line.startswith(">") and re.fullmatch(r"[^>\t,;](?:[^\t,; ]| \D)*", following):
            return "fasta"
        has_letters = re.search(r"[A-Za-z?-]{2}|\s[A-Za-z]|^[A-Za-z]\S*$", following)
        if alignment.PHYLIP_HEADER.fullmatch(line) and (has_letters or len(head) == 1):
            return "phylip"
        if line.upper().startswith("#NEXUS") or re.match(r"\(.*\).*;$", line):
            raise InputError(f"{path}: is a Newick or Nexus file, not a file of genotypes")
        if re.match(r"<(!doctype html|html)", line, re.IGNORECASE):
            raise InputError(f"{path}: is a web page, not data; did a download fail?")
    return "table"
