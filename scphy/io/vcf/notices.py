"""The words for what was met in a VCF file."""

from collections import Counter

from scphy.io.vcf.likelihoods import FIELDS

#: By the kinds that ``samples.Decoder`` and ``reader`` count.
_SENTENCES = {
    "failed": "Kept {:,} record(s) that failed a FILTER; --drop-filtered leaves them out.",
    "four values": (
        "SCcaller's four PL values were read as three, with the likelier of the first two "
        "for the reference."
    ),
    "negative PL": "PL is written negative, as by CellCoal; its sign was ignored.",
    "no reads": "{:,} call(s) have no reads (a depth of 0, or PL all 0) and are missing.",
    "haploid": "{:,} haploid call(s) were read as homozygous.",
    "half": "{:,} half call(s), such as ./1, are missing.",
    "polyploid": "{:,} call(s) of more than two alleles are missing.",
    "other allele": "{:,} call(s) name an allele that is no SNV, such as *, and are missing.",
    "phased": (
        "{:,} heterozygous call(s) are phased, and their phase is taken to agree between cells; "
        "--ignore-phase drops it."
    ),
    "phase ignored": "The phase of {:,} call(s) was dropped, as it need not agree between cells.",
    "reference records": "{:,} entries come from records without a variant, such as gVCF blocks.",
}


def describe(tally: Counter[str], kind: str, callers: str) -> list[str]:
    """Which field was used, and what else was assumed."""
    if kind == "likelihoods":
        fields = " and ".join(key for key in FIELDS if tally[key])
        notices = [f"Read genotype likelihoods from {fields}."]
        if "monovar" in callers:
            notices.append("Monovar's PL holds posteriors, which are used as likelihoods.")
        if tally["no call"] and tally["GT"]:
            notices.append(
                f"{tally['no call']:,} entries have likelihoods but GT ./. and are missing."
            )
        if tally["only a call"]:
            notices.append(
                f"{tally['only a call']:,} call(s) have no likelihoods and count as missing; "
                "--calls uses the calls instead."
            )
    elif kind == "calls":
        notices = ["Read genotype calls from GT."]
        if tally["likelihoods"]:
            key = max(FIELDS, key=tally.__getitem__)
            notices.append(f"Most calls have no likelihoods; --field {key} reads those there are.")
    else:
        notices = [
            "Read variant and total reads from AD (or AO and RO), for each site's first ALT."
        ]
    return notices + [text.format(tally[key]) for key, text in _SENTENCES.items() if tally[key]]


def by_reason(skipped: Counter[str]) -> str:
    return ", ".join(f"{reason}: {count:,}" for reason, count in skipped.most_common())
