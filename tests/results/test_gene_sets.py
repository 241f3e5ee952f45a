from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import false_discovery_control, fisher_exact, hypergeom

from genevote import GenevoteError
from support.runs import run, simulate


def ids(rows):
    return [f"g{row}" for row in rows]


def random_sets(count, genes=1000, seed=0):
    random = np.random.default_rng(seed)
    return {f"random{i}": ids(random.choice(genes, 40, replace=False)) for i in range(count)}


SETS = {
    "raised": ids([*range(0, 40, 2), *range(500, 510)]),
    "lowered": ids(range(1, 41, 2)),
    "both": [*ids(range(40, 70)), "g40", "unknown"],
    "its share": ids([*range(70, 90), *range(200, 380)]),
    "absent": ["unknown", "g999"],
    **random_sets(30),
}


@pytest.fixture(scope="module")
def done():
    adata = simulate(shift=2.2)
    adata.X[:, 999] = 1
    return run(adata, blocks=4, permutations=30, gene_sets=SETS)


def test_sets_are_called_for_more_than_their_share(done):
    sets = done.result.gene_sets
    assert sets.query("called")["direction"].to_dict() == {
        "raised": "up",
        "lowered": "down",
        "both": "mixed",
    }
    assert sets.loc["its share", "called_genes"] >= 15
    assert sets.index[-1] == "absent"
    assert sets.loc["absent", ["p_value", "fdr"]].isna().all()
    assert done.result.summary["enrichment"] == {"tested": 34, "called": 3, "plain": 3}


def test_each_row_is_fishers_test_of_the_called_genes_among_the_tested(done):
    genes = done.result.ranked().dropna(subset="p_value")
    sets = done.result.gene_sets.drop(index="absent")
    for name, row in sets.iterrows():
        is_in, called = genes.index.isin(SETS[name]), genes["called"]
        exact = fisher_exact(pd.crosstab(is_in, called), "greater")
        assert row["p_value"] == pytest.approx(exact.pvalue)
        assert row["enrichment"] == pytest.approx(called[is_in].mean() / called.mean())
        assert (row["size"], row["genes"]) == (is_in.sum(), "; ".join(genes.index[is_in & called]))
    assert sets["adjusted"].tolist() == pytest.approx(false_discovery_control(sets["p_value"]))


def test_each_list_votes_for_the_sets_that_it_is_enriched_in():
    sets = {f"{n} true": ids([*range(n), *range(500, 520)]) for n in range(20)}
    done = run(simulate(shift=1.7), blocks=4, gene_sets=sets)
    votes, sizes = 0, [*map(len, sets.values())]
    for each in done.lists:
        overlaps = np.array([len({*ids(each.genes)} & {*genes}) for genes in sets.values()])
        p_values = hypergeom.sf(overlaps - 1, 1000, sizes, len(each.genes))
        votes += false_discovery_control(p_values) <= 0.1
    assert len(set(votes)) > 3
    assert done.result.gene_sets.loc[list(sets), "votes"].tolist() == votes.tolist()


@pytest.mark.parametrize("hits", [0, 3, 20])
def test_the_fdr_counts_the_sets_that_permutations_enrich_as_much(hits):
    """Of 20 permutations, `hits` call a whole set in every list, as correlated genes would."""
    null_votes = np.zeros((20, 1000), bool)
    null_votes[:hits, 500:550] = True

    def with_these_null_votes(lists):
        return [replace(each, null_votes=np.packbits(null_votes, axis=1)) for each in lists]

    sets = {"first": ids(range(30)), "second": ids(range(30, 60)), "module": ids(range(500, 550))}
    given = {"blocks": 2, "permutations": 20, "rule": "union", "gene_sets": sets}
    result = run(simulate(shift=4), edit=with_these_null_votes, **given).result
    expected = max((1 + hits) / 20 / 2, result.genes["vote_fdr"].min())
    assert result.gene_sets["fdr"].tolist() == pytest.approx([expected, expected, 1])


def test_no_set_is_surer_than_the_global_test():
    adata = simulate(shift=0, seed=3)
    given = {"blocks": 3, "permutations": 50, "rule": "union", "level": 0.6}
    listed = run(adata, **given).result.genes.query("called").index
    result = run(adata, **given, gene_sets={"the list": listed}).result
    assert result.gene_sets["p_value"].item() < 1e-6
    assert result.gene_sets["fdr"].item() >= result.summary["calibration"]["global_p"] > 0.1
    assert not result.gene_sets["called"].item()


def test_probes_of_one_symbol_are_one_gene():
    adata = simulate(shift=3)
    adata.var["symbol"] = ["MANY"] * 10 + [f"S{row}" for row in range(10, 999)] + [None]
    sets = {"one gene": ["MANY", "S500"], "by both": ["g20", "S20", "S21", "g999"]}
    table = run(adata, blocks=2, gene_sets=sets).result.gene_sets.loc[list(sets)]
    assert table[["size", "called_genes"]].to_numpy().tolist() == [[2, 1], [3, 2]]
    assert table.loc["one gene", "genes"] == "MANY"


def test_small_groups_get_sets_with_a_warning():
    result = run(simulate(size=3, shift=6), permutations=50, gene_sets=SETS).result
    assert result.gene_sets.loc["lowered", "called"]
    assert "false gene sets" in result.summary["warnings"][-1]


def test_too_few_matches_show_both_kinds_of_name():
    adata = simulate(genes=50)
    adata.var["symbol"] = [f"Gene{row}" for row in range(50)]
    with pytest.raises(GenevoteError, match=r"Only 1 of the 31 .* '7000'.* 'g0'.* 'Gene0'"):
        run(adata, gene_sets={"entrez": [*range(7000, 7030), "g1"]})
    result = run(adata, blocks=2, gene_sets={"human": ["GENE1", "GENE2"]}).result
    assert result.gene_sets["size"].item() == 2
    assert any("capitals" in warning for warning in result.summary["warnings"])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"gene_sets": {"a": "g1"}}, "dict of lists"),
        ({"gene_sets": ["a.gmt", "b.gmt"]}, "one file"),
        ({"gene_sets": "absent.gmt"}, "Cannot open absent.gmt"),
        ({"gene_sets": SETS, "permutations": 0, "rule": "union"}, "need permutations"),
    ],
)
def test_unusable_sets_are_refused(given, cause):
    with pytest.raises(GenevoteError, match=cause):
        run(simulate(genes=50), **given)
