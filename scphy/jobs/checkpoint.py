"""An output folder that remembers which run it belongs to, and that run's finished tasks."""

import json
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scphy.errors import InputError, log
from scphy.files import PathLike, atomic_writer, write_text

Arrays = dict[str, np.ndarray]

#: Every file that some method writes, so that none of an overwritten run stays behind.
RESULT_FILES = (
    *("best.nwk", "summary.json", "result.scphy", "report.html"),
    *("mutations.tsv", "unmapped.tsv", "genotypes.tsv", "cells.tsv", "losses.tsv", "trees.tsv"),
    *("bootstraps.nwk", "support-fbp.nwk", "support-tbe.nwk", "consensus.nwk"),
    *("supports.tsv", "rogue-cells.tsv"),
    *(
        "sites.tsv",
        "distances.tsv",
        "chains.tsv",
        "posteriors.tsv",
        "likelihoods.vcf.gz",
        "depth-tests.tsv",
    ),
    *(f"scarlet.{ending}" for ending in ("B", "T", "LL", "B_ancestor", "edgelist", "dot")),
)


class Checkpoint:
    """Claim ``out`` for the run that ``identity`` (its data's checksum and options) describes.

    The same run carries on from its finished tasks. Another is refused, unless ``overwrite``.
    """

    def __init__(self, out: PathLike, identity: Mapping[str, Any], overwrite: bool = False) -> None:
        self.out = Path(out)
        self._folder = self.out / "checkpoint"
        self._record = self._folder / "run.json"
        try:
            self.out.mkdir(parents=True, exist_ok=True)
            if overwrite:
                self._clear()
            else:
                self._refuse_other_run(json.loads(json.dumps(identity)))
            self._folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.out}: cannot be written ({error.strerror})") from error
        write_text(self._record, json.dumps(identity, indent=1))

    def _clear(self) -> None:
        if self._record.exists():
            shutil.rmtree(self._folder)
        for name in RESULT_FILES:
            (self.out / name).unlink(missing_ok=True)

    def _refuse_other_run(self, identity: dict[str, Any]) -> None:
        advice = "Choose another folder, or replace it with --overwrite (overwrite=True)"
        try:
            earlier = dict(json.loads(self._record.read_text(encoding="utf-8")))
        except (FileNotFoundError, ValueError, TypeError):
            found = [name for name in RESULT_FILES if (self.out / name).exists()]
            found += [path.name for path in self._folder.glob("*.npz")]
            if found:
                raise InputError(f"{self.out}: already holds {found[0]}. {advice}") from None
            return
        differences = [
            f"{key} was {earlier.get(key)}, now {identity.get(key)}"
            for key in earlier | identity
            if earlier.get(key) != identity.get(key)
        ]
        if differences:
            raise InputError(f"{self.out}: holds another run ({'; '.join(differences)}). {advice}")
        finished = sum(1 for _ in self._folder.glob("*.npz"))
        log.warning("resuming the run in %s, with %d steps finished", self.out, finished)

    def load(self, key: str) -> Arrays | None:
        """What a task returned, or None if it has yet to run."""
        path = self._folder / f"{key}.npz"
        try:
            with open(path, "rb") as stream, np.load(stream, allow_pickle=False) as stored:
                return dict(stored)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):
            log.warning("%s is damaged, so that step runs again", path)
            return None

    def save(self, key: str, arrays: Arrays) -> None:
        with atomic_writer(self._folder / f"{key}.npz") as stream:
            np.savez(stream, **arrays)  # type: ignore[arg-type]
