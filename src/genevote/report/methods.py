"""A methods paragraph for a manuscript, with the references that it cites."""

from dataclasses import dataclass

from genevote.report import words
from genevote.result import Result

REFERENCES = {
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. "
    "Journal of the Royal Statistical Society B 57, 289–300.",
    "Benjamini and Yekutieli 2001": "Benjamini Y, Yekutieli D (2001). The control of the false "
    "discovery rate in multiple testing under dependency. Annals of Statistics 29, 1165–1188.",
    "Efron 2007": "Efron B (2007). Size, power and false discovery rates. "
    "Annals of Statistics 35, 1351–1377.",
    "Holm 1979": "Holm S (1979). A simple sequentially rejective multiple test procedure. "
    "Scandinavian Journal of Statistics 6, 65–70.",
    "Law et al. 2014": "Law CW, Chen Y, Shi W, Smyth GK (2014). voom: precision weights unlock "
    "linear model analysis tools for RNA-seq read counts. Genome Biology 15, R29.",
    "Politis 2007": "Politis DN (2007). Bagging multiple comparisons from microarray data. "
    "In: Bioinformatics Research and Applications, Springer, 492–503.",
    "Robinson and Oshlack 2010": "Robinson MD, Oshlack A (2010). A scaling normalization method "
    "for differential expression analysis of RNA-seq data. Genome Biology 11, R25.",
    "Smyth 2004": "Smyth GK (2004). Linear models and empirical Bayes methods for assessing "
    "differential expression in microarray experiments. "
    "Statistical Applications in Genetics and Molecular Biology 3, Article 3.",
    "Storey 2002": "Storey JD (2002). A direct approach to false discovery rates. "
    "Journal of the Royal Statistical Society B 64, 479–498.",
    "Tusher et al. 2001": "Tusher VG, Tibshirani R, Chu G (2001). Significance analysis of "
    "microarrays applied to the ionizing radiation response. PNAS 98, 5116–5121.",
}
_SOURCES = {
    "moderated": "Smyth 2004",
    "bh": "Benjamini and Hochberg 1995",
    "by": "Benjamini and Yekutieli 2001",
    "holm": "Holm 1979",
    "storey": "Storey 2002",
    "locfdr": "Efron 2007",
}
_SCALES = {
    "linear": "Values were transformed to log2.",
    "counts": "Genes with low counts were removed, libraries were normalised by TMM "
    "(Robinson and Oshlack 2010), and counts were transformed to log2 counts per million.",
}


@dataclass(frozen=True)
class Methods:
    paragraph: str
    references: list[str]


def describe_methods(result: Result) -> Methods:
    sentences = [
        _comparison(result),
        _SCALES.get(result.summary["values"], ""),
        _plain_analysis(result),
        _resampling(result),
        _calibration(result),
        _call(result),
    ]
    paragraph = " ".join(filter(None, sentences))
    return Methods(paragraph, [full for short, full in REFERENCES.items() if short in paragraph])


def _cite(option: str) -> str:
    return f" ({_SOURCES[option]})" if option in _SOURCES else ""


def _comparison(result: Result) -> str:
    summary = result.summary
    case, control = (
        f"{summary['contrast'][role]} (n = {summary['group_sizes'][role]:,})"
        for role in ("case", "control")
    )
    return (
        f"Expression of {words.counted(summary['genes'], 'gene')} was compared between {case} and "
        f"{control} with genevote {summary['versions']['genevote']}, which aggregates gene lists "
        "over resampled data (Politis 2007)."
    )


def _plain_analysis(result: Result) -> str:
    options = result.summary["options"]
    test = words.statistic(options) + _cite(options["statistic"])
    if options["trend"]:
        test += " with a mean-variance trend (Law et al. 2014)"
    if options["pair"]:
        test += f", paired by {options['pair']}"
    if options["covariate"]:
        test += f", adjusting for {words.listed(options['covariate'])}"
    return (
        f"Each gene was tested by {test}, and a list was made by {words.procedure(options)}"
        f"{_cite(options['procedure'])} at level {options['level']:g}."
    )


def _resampling(result: Result) -> str:
    options, failed = result.summary["options"], len(result.summary["failed_lists"])
    sentence = (
        f"This was repeated on {words.counted(result.summary['B'], 'pseudosample')} made by "
        f"{words.scheme(options).lower()}, {words.drawing(options)}, and each list, the original "
        "included, gave one vote to every gene on it."
    )
    if failed:
        sentence += f" The procedure failed on {failed:,} of them, which cast no votes."
    return sentence


def _calibration(result: Result) -> str:
    calibration, options = result.summary["calibration"], result.summary["options"]
    if calibration["method"] == "off":
        return "The false discovery rate (FDR) of the votes was not estimated."
    if calibration["method"] == "original_list":
        return "The groups were too small to calibrate the votes by permutation."
    return (
        "The false discovery rate (FDR) of each vote threshold was estimated from the votes cast "
        f"under {calibration['permutations']:,} permutations of the group labels (seed "
        f"{options['seed']}), in the manner of Tusher et al. 2001."
    )


def _call(result: Result) -> str:
    called, target = result.summary["called"], words.target(result.summary["options"])
    outcome = words.counted(called["size"], "gene")
    if called["size"] and called["estimated_fdr"] is not None:
        outcome += f" at an estimated FDR of {words.percent(called['estimated_fdr'])}"
    if words.fell_back(result.summary):
        return f"Genes were therefore called from the original data alone, which gave {outcome}."
    if called["threshold"] is None:
        return f"No threshold held the FDR at {target}, so no gene was called."
    rule = f"Genes with at least {words.counted(called['threshold'], 'vote')} were called"
    if called["rule"] == "calibrated":
        rule += f", a threshold chosen to hold the FDR at {target}"
    if called["rule"] == "double_vote":
        rule += ", counting the original list’s vote twice"
    return f"{rule}; this gave {outcome}."
