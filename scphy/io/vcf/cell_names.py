"""Naming the cells of several VCF files."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from scphy.errors import InputError, listed
from scphy.files import PathLike
from scphy.io.table import as_text

_EXTENSIONS = {".vcf", ".gvcf", ".bcf", ".g", ".gz", ".bgz", ".bz2", ".xz", ".zip", ".txt"}


def name_cells(
    paths: Sequence[PathLike], samples: list[list[str]], notices: list[str]
) -> list[list[str]]:
    """Each file's cells. They take their files' names if those in the files do not differ."""
    for path, names in zip(paths, samples, strict=True):
        if repeated := _repeated(names):
            raise InputError(f"{path}: more than one cell is named {listed(repeated)}")
    if repeated := _repeated([str(Path(path).resolve()) for path in paths]):
        raise InputError(f"{repeated[0]}: is given twice")
    singles = [index for index, names in enumerate(samples) if len(names) == 1]
    repeated = _repeated([samples[index][0] for index in singles])
    if not repeated:
        return samples
    files = {
        index: Path(paths[index]).absolute() for index in singles if samples[index][0] in repeated
    }
    for origin, names in (
        ("files", _stems(list(files.values()))),
        ("folders", [file.parent.name for file in files.values()]),
    ):
        if not _repeated(names):
            notices.append(
                f"Several files call their cell {listed(repeated)}, so those cells are named "
                f"after their {origin}."
            )
            renamed = dict(zip(files, names, strict=True))
            return [[renamed[i]] if i in renamed else kept for i, kept in enumerate(samples)]
    raise InputError(
        f"{listed(paths[index] for index in files)}: more than one cell is named "
        f"{listed(repeated)}, and the files' names do not tell them apart"
    )


def _repeated(names: Sequence[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _stems(files: list[Path]) -> list[str]:
    """File names without their extensions, and without endings that all share."""
    stems = []
    for file in files:
        while file.suffix.lower() in _EXTENSIONS:
            file = Path(file.stem)
        stems.append(file)
    while stems[0].suffix and len({stem.suffix for stem in stems}) == 1:
        stems = [Path(stem.stem) for stem in stems]
    return [as_text(stem.name) for stem in stems]
