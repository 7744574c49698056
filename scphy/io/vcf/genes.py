"""Gene names from the INFO column, as SnpEff, VEP, bcftools csq and ANNOVAR write them."""

import re
from collections.abc import Mapping
from urllib.parse import unquote

_GENE_KEY = re.compile(r"(?:^|;)(ANN|CSQ|BCSQ|GENE|GeneID|Gene|Gene\.refGene)=([^;]*)")
#: Where the gene stands among the parts of an annotation, unless the header says otherwise.
_USUAL_PART = {"ANN": 3, "CSQ": 3, "BCSQ": 1}


class GeneFinder:
    def __init__(self, declarations: Mapping[str, str]) -> None:
        self._part = dict(_USUAL_PART)
        for key, declaration in declarations.items():
            names = [
                re.sub(r".*[:']\s*", "", part.strip(" '\">")) for part in declaration.split("|")
            ]
            names = [name.lower() for name in names]
            for wanted in ("gene", "gene_name", "symbol"):  # The last that is there wins.
                if wanted in names:
                    self._part[key] = names.index(wanted)

    def gene(self, info: str, base: str) -> str:
        """The first gene named for this variant base, else the first of all, else ``""``."""
        for key, value in _GENE_KEY.findall(info):
            if key in self._part:
                part = self._part[key]
                annotations = [annotation.split("|") for annotation in value.split(",")]
                # For a site between genes, SnpEff names its neighbours.
                named = [
                    parts
                    for parts in annotations
                    if len(parts) > part and parts[part] and "intergenic_region" not in parts[:2]
                ]
                named.sort(key=lambda parts: parts[0] != base)
                value = named[0][part] if named else ""
            if value not in ("", "."):
                return unquote(value).replace("\\x3b", ";")
        return ""
