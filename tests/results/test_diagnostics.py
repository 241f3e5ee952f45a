import tracemalloc
import weakref
from dataclasses import replace
from itertools import permutations

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from genevote.cache.diagnostics import load_diagnostics, store_diagnostics, write_diagnostics
from genevote.errors import GenevoteError
from genevote.results.diagnostics.diagnose import diagnose
from genevote.results.diagnostics.pca import principal_components
from support.runs import failing, run, simulate

SCHEMES = ["max_contrast", "subagging", "exhaustive", "bagging"]
UNCALIBRATED = {"permutations": 0, "rule": "double_vote"}

pytestmark = pytest.mark.filterwarnings("error")


def as_matrices(done):
    """Lists × genes, of directions, and lists × samples, of absence; without list 0."""
    lists = [each for each in done.lists[1:] if not each.failure]
    directions = pd.DataFrame(0, range(len(lists)), done.result.genes.index)
    for row, each in enumerate(lists):
        directions.iloc[row, each.genes] = each.directions
    absent = pd.DataFrame(
        [each.weights == 0 for each in lists], columns=done.contrast.samples.index
    )
    return directions, absent


@pytest.fixture(scope="module")
def subagged():
    return run(simulate(genes=400), scheme="subagging", pseudosamples=60, edit=failing({3, 8}))


def test_shares_and_intervals_are_those_of_the_lists_that_did_not_fail(subagged):
    votes = (as_matrices(subagged)[0] != 0).sum()
    stability = subagged.diagnostics.stability
    assert stability.index.equals(subagged.result.ranked().index)
    assert votes.nunique() > 10
    for gene, count in votes.drop_duplicates().items():
        interval = binomtest(count, 58).proportion_ci(method="wilson")
        found = stability.loc[gene, ["vote_share", "share_low", "share_high"]].tolist()
        assert found == pytest.approx([count / 58, *interval])


def test_a_scheme_without_chance_has_no_interval_and_needs_no_more_lists():
    diagnostics = run(simulate(genes=200)).diagnostics
    assert diagnostics.stability[["share_low", "share_high"]].isna().all(axis=None)
    assert diagnostics.sufficiency.verdict == "not_random"


def test_directions_add_up_to_the_votes_and_show_disagreement():
    done = run(simulate(size=3, shift=3), scheme="bagging", **UNCALIBRATED)
    genes, directions = done.result.genes, as_matrices(done)[0]
    stability = done.diagnostics.stability.loc[genes.index]
    up = (directions > 0).sum() + (genes["in_original"] & (genes["statistic"] > 0))
    assert stability["votes_up"].tolist() == up.tolist()
    assert (stability["votes_up"] + stability["votes_down"]).equals(genes["votes"])
    mixed = (up > 0) & (up < genes["votes"])
    assert mixed.any()
    assert stability["same_direction"].fillna(True).tolist() == (~mixed).tolist()
    assert stability["same_direction"].isna().tolist() == (genes["votes"] == 0).tolist()


def test_influence_is_the_difference_in_mean_list_size(subagged):
    directions, absent = as_matrices(subagged)
    sizes = (directions != 0).sum(axis="columns")
    for sample, row in subagged.diagnostics.influence.iterrows():
        without, within = sizes[absent[sample]].mean(), sizes[~absent[sample]].mean()
        found = row[["size_without", "size_with", "influence"]].tolist()
        assert found == pytest.approx([without, within, without - within], nan_ok=True)


def test_under_bagging_influence_is_measured_after_regressing_out_repeats():
    done = run(simulate(genes=400), scheme="bagging", pseudosamples=40, **UNCALIBRATED)
    weights = np.array([each.weights for each in done.lists[1:]])
    sizes, repeats = np.array([each.genes.size for each in done.lists[1:]]), (weights**2).sum(1)
    residuals = sizes - np.polyval(np.polyfit(repeats, sizes, 1), repeats)
    expected = [residuals[w == 0].mean() - residuals[w > 0].mean() for w in weights.T]
    found = done.diagnostics.influence.loc[done.contrast.samples.index, "influence"]
    assert found.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_bad_array_is_the_most_influential_sample(scheme, seed):
    adata = simulate(seed=seed)
    adata.X[12] += np.random.default_rng(7).normal(scale=5, size=adata.n_vars)
    influence = run(adata, scheme=scheme, seed=seed, **UNCALIBRATED).diagnostics.influence
    assert influence.index[0] == "s12"
    assert influence.index[influence["suspect"]].tolist() == ["s12"]
    assert influence["pc1"].abs().idxmax() == "s12"


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", [0, 1])
def test_swapped_labels_are_the_two_most_influential_samples(scheme, seed):
    adata = simulate(shift=2, seed=seed)
    adata.obs.loc[["s2", "s13"], "group"] = ["ill", "healthy"]
    influence = run(adata, scheme=scheme, seed=seed, **UNCALIBRATED).diagnostics.influence
    assert set(influence.index[:2]) == {"s2", "s13"}
    assert (influence["influence"].iloc[:2] > 0).all()


@pytest.mark.parametrize("scheme", SCHEMES)
def test_clean_data_put_no_sample_under_suspicion(scheme):
    assert not run(simulate(), scheme=scheme, **UNCALIBRATED).diagnostics.influence["suspect"].any()


def test_samples_that_leave_together_are_named_as_a_block():
    adata = simulate(size=20, shift=1.1)
    adata.X[26] += np.random.default_rng(7).normal(scale=6, size=adata.n_vars)
    blocks = run(adata, blocks=5, **UNCALIBRATED).diagnostics.blocks()
    assert len(blocks) == 10
    assert blocks.index[0] == "ill block 2"
    assert blocks["samples"].iloc[0] == ["s24", "s25", "s26", "s27"]


def test_a_pair_is_named_by_both_its_samples():
    blocks = run(simulate(genes=200), pair="donor", **UNCALIBRATED).diagnostics.blocks()
    assert set(blocks.index) == {f"s{i} + s{i + 10}" for i in range(10)}
    assert blocks["group"].isna().all()


@pytest.mark.parametrize("scheme", ["max_contrast", "subagging"])
def test_fragile_and_rescued_genes_name_the_sample_behind_them(scheme):
    adata = simulate(shift=3)
    wobble = np.resize([0.3, -0.3], 20)
    adata.X[:, 500] = wobble + np.repeat([0, 3], 10)
    adata.X[4, 500] = 25
    adata.X[10:, 501] = np.nan
    adata.X[15, 501] = 10
    done = run(adata, scheme=scheme, statistic="pooled", rule=5, pseudosamples=200)
    stability, (directions, absent) = done.diagnostics.stability, as_matrices(done)
    assert stability.loc["g500", ["status", "responsible"]].tolist() == ["rescued", "s4"]
    assert stability.loc["g501", ["status", "responsible"]].tolist() == ["fragile", "s15"]
    for gene, row in stability.dropna(subset="responsible").iterrows():
        voted, gone = directions[gene] != 0, absent[row["responsible"]]
        assert row["share_without"] == pytest.approx(voted[gone].mean())
        assert row["share_with"] == pytest.approx(voted[~gone].mean())
    assert stability["status"].iloc[0] == "stable"
    genes = done.result.ranked()
    assert (stability["status"] == "rescued").equals(genes["called"] & ~genes["in_original"])
    assert stability["status"].isin(["stable", "fragile"]).equals(genes["in_original"])


def test_a_loss_that_most_genes_share_makes_none_of_them_fragile():
    done = run(simulate(size=3, shift=3), **UNCALIBRATED)
    original = done.diagnostics.stability[done.result.ranked()["in_original"]]
    is_lost = (original[["vote_share", "share_without"]] < 0.5).any(axis="columns")
    assert is_lost.mean() > 0.5
    assert original["status"][is_lost].isna().all()
    assert (original["status"][~is_lost] == "stable").all()


def test_a_gene_is_fragile_if_lost_by_lists_that_keep_three_quarters_of_the_rest():
    done = run(simulate(shift=1.9), **UNCALIBRATED)
    directions, absent = as_matrices(done)
    voted = directions.loc[:, done.result.genes["in_original"]] != 0
    stability = done.diagnostics.stability

    def is_lost_alone(gene, lists):
        kept = lists.mean() >= 0.5
        return not kept[gene] and kept.mean() >= 0.75

    expected = {gene for gene in voted if is_lost_alone(gene, voted)}
    for gene, sample in stability.loc[voted.columns, "responsible"].dropna().items():
        if is_lost_alone(gene, voted[absent[sample]]):
            expected.add(gene)
    assert len(expected) > 5
    assert set(stability.index[stability["status"] == "fragile"]) == expected


def test_votes_that_ignore_the_samples_are_seldom_blamed_on_one():
    def shuffle_weights(lists):
        order = np.random.default_rng(0).permutation(lists[1:])
        return [
            lists[0],
            *(replace(a, weights=b.weights) for a, b in zip(lists[1:], order, strict=True)),
        ]

    stability = run(
        simulate(genes=2000), scheme="subagging", edit=shuffle_weights
    ).diagnostics.stability
    fragile = stability[stability["status"] == "fragile"]
    assert len(fragile) >= 5
    assert stability["responsible"].notna().sum() <= 0.05 * stability["status"].notna().sum()


def test_list_agreement_equals_a_count_over_all_pairs_of_lists(subagged):
    original, *lists = [set(each.genes) for each in subagged.lists if not each.failure]
    pairs = list(permutations(lists, 2))
    agreement = subagged.diagnostics.agreement
    overlap = sum(len(a & b) for a, b in pairs) / sum(len(a) for a, _ in pairs)
    assert agreement.list_overlap == pytest.approx(overlap)
    kept = [len(each & original) for each in lists]
    assert agreement.original_kept == pytest.approx(np.mean(kept) / len(original))
    table = subagged.diagnostics.pseudosamples
    assert table["on_original"].dropna().tolist() == kept
    assert table.index[table["size"].isna()].tolist() == [3, 8]


def test_fold_changes_are_correlated_with_plain_differences_of_means(subagged):
    values = subagged.contrast.experiment.values

    def change(weights):
        case, control = (np.average(values[:, s], 1, weights[s]) for s in np.s_[10:, :10])
        return case - control

    original, *others = [change(each.weights) for each in subagged.lists]
    expected = [np.corrcoef(original, other)[0, 1] for other in others]
    found = subagged.diagnostics.pseudosamples["fold_change_correlation"]
    assert found.tolist() == pytest.approx(expected)
    assert subagged.diagnostics.agreement.noise_correlation == pytest.approx(0.9**0.5)


@pytest.mark.parametrize("shift", [0, 1.5])
@pytest.mark.parametrize("options", [{}, {"scheme": "bagging"}, {"pair": "donor"}])
def test_the_predicted_correlation_is_that_of_a_real_repeat(shift, options):
    done = run(simulate(genes=2000, shift=shift), **options, **UNCALIBRATED)
    repeat = simulate(genes=2000, shift=shift, seed=1).X
    changes = done.result.genes["log_fold_change"], repeat[10:].mean(0) - repeat[:10].mean(0)
    predicted = done.diagnostics.agreement.repeat_correlation
    assert predicted == pytest.approx(np.corrcoef(*changes)[0, 1], abs=0.06)


def test_turnover_is_what_other_seeds_show_and_the_suggested_b_is_enough():
    adata = simulate(size=12, shift=1.3)
    runs = [run(adata, scheme="bagging", pseudosamples=25, seed=seed) for seed in range(5)]
    called = [each.result.genes["called"] for each in runs]
    real = np.mean([(a & ~b).sum() / a.sum() for a, b in permutations(called, 2)])
    judged = [each.diagnostics.sufficiency for each in runs]
    assert np.mean([each.turnover for each in judged]) == pytest.approx(real, rel=0.3)
    assert judged[0].verdict == "too_few"
    larger = run(adata, scheme="bagging", pseudosamples=judged[0].suggested_pseudosamples)
    assert larger.diagnostics.sufficiency.verdict == "enough"


def test_principal_components_equal_a_plain_decomposition():
    values = np.random.default_rng(0).normal(size=(2500, 8)) * np.linspace(1, 2, 8)
    values[3] = np.nan
    values[4, 2] = np.nan
    centred = pd.DataFrame(values).sub(pd.DataFrame(values).mean(axis=1), axis=0).fillna(0)
    variable = centred.loc[centred.var(axis=1).nlargest(2000).index]
    _, singular, axes = np.linalg.svd(variable, full_matrices=False)
    scores, shares = principal_components(values)
    np.testing.assert_allclose(np.abs(scores), np.abs(axes[:2].T * singular[:2]))
    assert shares == pytest.approx((singular**2 / np.sum(singular**2))[:2])


def test_thousands_of_samples_need_no_square_matrix():
    done = run(simulate(size=3000, genes=20), blocks=2, **UNCALIBRATED)
    tracemalloc.start()
    diagnose(done.contrast, done.result, done.lists)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6000**2


def test_lists_are_let_go_as_they_are_read(subagged):
    alive = []

    def stream():
        for each in subagged.lists:
            assert sum(genes() is not None for genes in alive) <= 2
            copy = replace(each, genes=each.genes.copy())
            alive.append(weakref.ref(copy.genes))
            yield copy

    diagnose(subagged.contrast, subagged.result, stream())
    assert len(alive) == 61


def test_the_tables_have_their_documented_columns(subagged, tmp_path):
    write_diagnostics(subagged.diagnostics, tmp_path)
    columns = {path.stem: " ".join(pd.read_table(path)) for path in tmp_path.glob("*.tsv")}
    assert columns == {
        "stability": "gene vote_share share_low share_high votes_up votes_down same_direction "
        "status responsible share_with share_without",
        "influence": "sample group block lists_without size_with size_without influence suspect "
        "pc1 pc2",
        "pseudosamples": "k size on_original fold_change_correlation failure",
    }


def test_the_store_is_exact_and_refuses_a_newer_format(subagged, tmp_path):
    path, original = tmp_path / "diagnostics.h5", subagged.diagnostics
    store_diagnostics(original, path)
    loaded = load_diagnostics(path)
    for name, value in vars(original).items():
        found = getattr(loaded, name)
        assert found.equals(value) if isinstance(value, pd.DataFrame) else found == value
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(GenevoteError, match="newer genevote"):
        load_diagnostics(path)
