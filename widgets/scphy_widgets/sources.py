"""Where data comes from: examples, files, or the notebook. Each way has its line of Python."""

from __future__ import annotations

import glob
import os
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from scphy import InputError, ReadCounts, Result, datasets
from scphy.data import CellData
from scphy.errors import listed
from scphy_widgets.script import Scripted, call, literal

_READS, _INDEXES = (".bam", ".cram"), (".bai", ".csi", ".crai", ".tbi")


@dataclass(frozen=True, eq=False)
class Source:
    """Genotypes or counts (``data``), or else files of reads for Scuphr.

    Attributes
    ----------
    reads
        Every BAM or CRAM file; ``bulk`` is one of them, once it is known.
    arguments
        What else the method is given, by keyword.
    result
        The saved result that the data came with.
    """

    name: str
    data: Scripted | None = None
    reads: tuple[Scripted, ...] = ()
    bulk: Scripted | None = None
    arguments: Mapping[str, Scripted] = field(default_factory=dict)
    outgroup: tuple[str, ...] = ()
    result: Scripted | None = None

    @property
    def methods(self) -> tuple[str, ...]:
        """The methods that take this input, the likeliest first."""
        if self.data is None:
            return ("scuphr",)
        data = self.data.value
        return (
            ("scarlet", "cellphy") if isinstance(data, ReadCounts) and data.groups else ("cellphy",)
        )

    @property
    def table_roles(self) -> tuple[str, ...]:
        """The further files that can go with this input."""
        if self.data is None:
            return ("regions", "germline", "reference")
        states = ("copy_number_tree", "losses") if "scarlet" in self.methods else ()
        return ("groups", "genes", *states)


def of_data(data: Scripted, **more: Any) -> Source:
    return Source(data.value.source, data.named("data"), **more)


def of_result(result: Scripted) -> Source:
    result = result.named("result")
    data, options = result.attribute("data"), result.value.summary.get("options", {})
    outgroup = options.get("outgroup") or result.value.summary.get("bulk") or ()
    arguments = {}
    if result.value.summary["method"] == "scarlet":
        arguments = {
            name: Scripted(options[name], f'result.summary["options"]["{name}"]', result.lines)
            for name in ("copy_number_tree", "losses", "normal_state")
            if options.get(name) is not None
        }
    outgroup = (outgroup,) if isinstance(outgroup, str) else tuple(outgroup)
    return of_data(data, result=result, outgroup=outgroup, arguments=arguments)


def _tumour_demo() -> Source:
    return of_data(call("demo"), outgroup=("Healthy",))


def _scarlet_demo() -> Source:
    demo = call("scarlet.demo").named("demo")
    tree = demo.attribute("copy_number_tree")
    return of_data(demo.attribute("counts"), arguments={"copy_number_tree": tree})


def _scuphr_demo() -> Source:
    demo = call("scuphr.demo").named("demo")
    bulk = demo.attribute("bulk")
    cells = [
        Scripted(path, f"demo.cells[{index}]", demo.lines)
        for index, path in enumerate(demo.value.cells)
    ]
    return Source("simulated reads", reads=(bulk, *cells), bulk=bulk)


def _public(name: str) -> Source:
    data, files = call("datasets.load", name), call("datasets.fetch", name)
    arguments = {
        role: Scripted(path, f'{files.expression}["{role}"]')
        for role, path in files.value.items()
        if role == "copy_number_tree"
    }
    return of_data(data, arguments=arguments)


def examples() -> dict[str, Callable[[], Source]]:
    """The demos and the public data sets, by title."""
    return {
        "Demo: genotypes of a simulated tumour (CellPhy)": _tumour_demo,
        "Demo: counts with copy-number states (SCARLET)": _scarlet_demo,
        "Demo: reads in BAM files (Scuphr)": _scuphr_demo,
    } | {
        f"Download {name}: {description.split('. ')[0]}": partial(_public, name)
        for name, description in datasets.describe().items()
    }


def given(data: Any) -> Source:
    """What a panel's caller passed."""
    if data is None:
        return _tumour_demo()
    if isinstance(data, str | os.PathLike):
        return opened(paths_from(os.fspath(data)))
    if isinstance(data, list | tuple):
        return opened([Path(path) for path in data])
    if isinstance(data, Result):
        return of_result(_from_notebook(data, "result"))
    if not isinstance(data, CellData):
        return of_data(call("read", _from_notebook(data, "table")))
    if data.source.startswith("simulated"):
        demo = _tumour_demo()
        if demo.data is not None and _same(demo.data.value, data):
            return demo
    return of_data(_from_notebook(data, "data"))


def _same(a: CellData, b: CellData) -> bool:
    labels = [(data.cells, data.sites, data.genes, data.groups) for data in (a, b)]
    return labels[0] == labels[1] and a._checksum() == b._checksum()


def _from_notebook(value: Any, fallback: str) -> Scripted:
    """Refer to a value by the notebook's own variable for it, if there is one."""
    from IPython import get_ipython

    variables = dict(getattr(get_ipython(), "user_ns", {}))
    names = (name for name, held in variables.items() if held is value and name[0] != "_")
    name = next(names, fallback)
    return Scripted(value, name, (f"# `{name}` is what you gave to the Workbench.",))


def paths_from(text: str) -> list[Path]:
    """A typed path, which may be quoted or hold wildcards."""
    text = os.path.expanduser(text.strip().strip("\"'"))
    if not text:
        raise InputError("Type the path of a file or folder first.")
    matches = [text] if os.path.exists(text) else sorted(glob.glob(text))
    if not matches:
        raise InputError(f"{text}: there is no such file. Paths start from {Path.cwd()}")
    return [Path(match) for match in matches]


def opened(paths: Sequence[Path], **reading: Any) -> Source:
    """Data, a saved result or reads, whichever the files hold."""
    if len(paths) == 1 and paths[0].is_dir():
        if (paths[0] / "result.scphy").is_file():
            return opened([paths[0] / "result.scphy"])
        if reads := sorted(p for p in paths[0].iterdir() if p.suffix.lower() in _READS):
            return _of_reads(reads)
    files = [path for path in paths if path.suffix.lower() not in _INDEXES]
    if not files:
        raise InputError(f"{listed(path.name for path in paths)}: an index holds no data itself")
    if all(path.suffix.lower() in _READS for path in files):
        return _of_reads(files)
    if len(files) == 1 and _is_saved_result(files[0]):
        return of_result(call("load", files[0]))
    return of_data(call("read", files[0] if len(files) == 1 else files, **reading))


def _is_saved_result(path: Path) -> bool:
    if path.suffix.lower() == ".scphy" or not zipfile.is_zipfile(path):
        return path.suffix.lower() == ".scphy"
    with zipfile.ZipFile(path) as archive:
        return "format.json" in archive.namelist()


def _of_reads(paths: Sequence[Path]) -> Source:
    if len(paths) < 2:
        raise InputError(
            f"{paths[0]}: Scuphr needs the files of the bulk sample and of all cells, with their "
            "indexes. Choose them together, or give their folder."
        )
    reads = tuple(Scripted(path, literal(path)) for path in paths)
    named_bulk = [read for read in reads if "bulk" in read.value.stem.lower()]
    bulk = named_bulk[0] if len(named_bulk) == 1 else None
    return Source(f"{len(paths):,} files of reads", reads=reads, bulk=bulk)


def with_table(source: Source, role: str, path: Path) -> Source:
    """Add genes or groups to the data, or keep a file to give to the method."""
    if role not in source.table_roles:
        wanted = ", ".join(name.replace("_", " ") for name in source.table_roles)
        raise InputError(f"{path}: {source.name} takes only these tables: {wanted}")
    if role in ("genes", "groups"):
        return replace(source, data=call("read", source.data, **{role: path}).named("data"))
    return replace(source, arguments={**source.arguments, role: Scripted(path, literal(path))})


def filtered(
    data: Scripted, left_out: Sequence[str], cell_missing: float, site_missing: float
) -> Scripted:
    """Drop cells by name, then cells and then sites with more than that share missing."""

    def select(what: str, chosen: Any, expression: str) -> Scripted:
        value = data.value.select(**{what: chosen})
        return Scripted(value, f"data.select({what}={expression})", data.lines).named("data")

    if left_out:
        kept = [cell not in left_out for cell in data.value.cells]
        data = select("cells", kept, f"[cell not in {literal(left_out)} for cell in data.cells]")
    for what, axis, most in (("cells", 1, cell_missing), ("sites", 0, site_missing)):
        if most < 1 and data.value.cells:
            complete = data.value.missing.mean(axis=axis) <= most
            data = select(what, complete, f"data.missing.mean(axis={axis}) <= {most}")
    return data
