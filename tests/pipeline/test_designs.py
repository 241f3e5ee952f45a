"""The other designs, from the command and from a config."""

import numpy as np
import pandas as pd
from anndata import AnnData

import genevote

OPTIONS = {"scheme": "bagging", "pseudosamples": 6, "permutations": 10}


def test_a_config_of_every_design_gives_the_librarys_answers(project):
    project.sheet["sex"], project.sheet["age"] = np.repeat(["f", "m"], 9), np.arange(18) * 7 % 18
    project.write_sheet()
    groups = {"column": "group", "control": "a", "case": "b"}
    contrasts = {
        "b_vs_a_by_sex": groups | {"interaction": "sex", "adaptive": True},
        "age": {"trait": "age", "covariate": "group"},
        "b_vs_a_in_f": groups | {"where": "sex=f", "exclude": "s2", "min_fold_change": 1.2},
    }
    jobs = project.snakemake(contrasts=list(contrasts.values())).succeeds().jobs
    assert jobs["make_list"] == 3 * 7

    adata = AnnData(project.matrix.T, project.sheet)
    for name, contrast in contrasts.items():
        expected = genevote.analyze_anndata(adata, **contrast, **OPTIONS).genes
        found = genevote.load(project.folder / "results" / name).genes
        assert expected["votes"].any()
        pd.testing.assert_frame_equal(found, expected, rtol=1e-10)


def test_against_the_rest_takes_each_group_that_is_left(project):
    flags = {"control": None, "case": None, "where": "group=b"}
    said = project.genevote("--where=group=c", "--against-rest", **flags).succeeds().text
    folders = sorted(path.parent.name for path in project.folder.glob("results/[!.]*/bagging"))
    assert folders == ["b_vs_rest_in_b_c", "c_vs_rest_in_b_c"]
    assert "The rest are 'c'." in said
