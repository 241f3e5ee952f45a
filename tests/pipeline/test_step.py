"""Steps share one process, so none may leave its data behind."""

import gc
import weakref

import numpy as np

from genevote.pipeline.step import importing


def test_an_error_that_an_import_caught_keeps_none_of_a_steps_data():
    def module_with_a_fallback():
        try:
            raise ImportError
        except ImportError as error:
            kept_in_a_cycle = error
        return bool(kept_in_a_cycle)

    def step():
        with importing():
            module_with_a_fallback()
        matrix = np.ones(3)
        return weakref.ref(matrix)

    try:
        assert step()() is None
    finally:
        gc.unfreeze()
