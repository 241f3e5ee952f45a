"""The whole method in memory. It makes the very lists that the workflow's jobs make."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from pandas import DataFrame
from threadpoolctl import threadpool_limits

from genevote.api.result import Result
from genevote.contrast.matrices import contrast_of_matrices
from genevote.contrast.prepare import Contrast, prepare_contrast
from genevote.core.lists import ListMaker
from genevote.core.plan import make_plan
from genevote.options import Options
from genevote.own_test import own_test_of
from genevote.results.build import build_result

if TYPE_CHECKING:
    from anndata import AnnData


def analyze(
    control: ArrayLike | DataFrame,
    case: ArrayLike | DataFrame,
    *,
    samples: DataFrame | None = None,
    **options: Any,
) -> Result:
    """Compare two groups, each a matrix of genes × samples, with NaN where a value is missing.

    Args:
        control, case: arrays, or DataFrames, whose genes are then matched by name.
        samples: the columns that `covariate`, `pair` and `strata` name. It is indexed by the
            DataFrames' column names; with arrays, it lists the controls and then the cases.
        **options: as in the config file. Values are taken as they are, unless `values` is given.

    Raises:
        GenevoteError: the data or the options cannot be used.
    """
    checked = Options.parse(options)
    if options.get("values") is None:
        checked = replace(checked, values="log")
    return _analyze(contrast_of_matrices(control, case, samples, checked), checked)


def analyze_anndata(
    adata: "AnnData",
    *,
    column: str,
    control: object,
    case: object,
    layer: str | None = None,
    **options: Any,
) -> Result:
    """Compare the samples that are `case` in `adata.obs[column]` with those that are `control`.

    Args:
        adata: samples × genes, dense or sparse. It is not modified.
        layer: the layer to test in place of `X`.
        **options: as in the config file.

    Raises:
        GenevoteError: the data or the options cannot be used.
    """
    from genevote.readers import checked_dataset

    checked = Options.parse(options)
    dataset = checked_dataset(adata, layer)
    return _analyze(prepare_contrast(dataset, column, control, case, checked), checked)


def _analyze(contrast: Contrast, options: Options) -> Result:
    plan = make_plan(contrast.experiment.design, options)
    # How BLAS rounds depends on how it splits the work, and results must not.
    with threadpool_limits(1):
        lists = ListMaker(contrast.experiment, options, own_test_of(options)).make_all(plan)
        return Result(**vars(build_result(contrast, options, lists)))
