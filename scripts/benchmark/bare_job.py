"""The least that a job for one list could do in a process of its own."""

import h5py  # noqa: F401
import numpy  # noqa: F401
import scipy.special  # noqa: F401
