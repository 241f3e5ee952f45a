"""The figures of one result. Importing this package does not import matplotlib."""

from typing import NamedTuple

FORMATS = ("png", "pdf")


class Caption(NamedTuple):
    title: str
    reading: str
    """One line on how to read the figure."""


FIGURES = {
    "volcano": Caption(
        "Volcano plot, coloured by votes",
        "Each point is a gene in the plain analysis; the darker it is, the more lists agree on it.",
    ),
    "p_values": Caption(
        "P-values of the plain analysis",
        "Expect a flat floor, with a spike at the left if genes differ; "
        "a slope or hump elsewhere hints at a missing covariate.",
    ),
    "votes": Caption(
        "Votes of each gene, V(i)",
        "Genes near the top are on nearly every list; "
        "chance alone lifts about 1 gene in 1,000 to the dashed line.",
    ),
    "fdr": Caption(
        "Estimated FDR at each threshold",
        "Read off the expected share of false genes among those with at least h votes.",
    ),
    "thresholds": Caption(
        "Genes with at least h votes, N(h)",
        "The further the solid line lies above the dashed one, the more of those genes are real.",
    ),
    "thresholds_star": Caption(
        "Genes with at least h votes, N*(h)",
        "As N(h), but the original list votes twice, so that a threshold of two keeps all of it.",
    ),
    "influence": Caption(
        "Influence on the size of the list",
        "A long bar to the right means that more genes are found without those samples: "
        "check their quality and labels.",
    ),
    "pca": Caption(
        "Principal components of the samples",
        "A sample far from all the rest may be a bad array; "
        "one deep in the other group may be mislabelled.",
    ),
    "list_sizes": Caption(
        "Sizes of the pseudosamples’ lists",
        "One narrow peak means a stable analysis; a second peak points to a few decisive samples.",
    ),
    "agreement": Caption(
        "Agreement of the fold changes",
        "Pseudosamples share samples, so noise alone scatters them about the dashed line; "
        "a peak well to its right is signal.",
    ),
}
