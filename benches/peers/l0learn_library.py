"""L0Learn, set up to run at its best."""

import importlib
import os
from typing import Any
from unittest import mock

import numpy as np
import scipy.linalg  # noqa: F401

HAS_AVX2 = importlib.import_module("numpy._core._multiarray_umath").__cpu_features__.get("AVX2")

# It brings an old OpenBLAS, which takes slow kernels on a CPU that it does not know. That reads its setting as it is
# loaded, so the libraries of NumPy and SciPy, which need none, were loaded first.
with mock.patch.dict(os.environ, {"OPENBLAS_CORETYPE": "Haswell"} if HAS_AVX2 else {}):
    interface: Any = importlib.import_module("fastsparsegams.interface")
fit, cvfit, check_arguments = interface.fit, interface.cvfit, interface._fit_check


def with_whole_bounds(**arguments: Any) -> Any:
    """It copies a bound for each column even if it was given none, and so reads past its one number and may crash."""
    checked = check_arguments(**arguments)
    if not checked["with_bounds"]:
        checked["lows"], checked["highs"] = np.zeros(arguments["X"].shape[1]), np.zeros(arguments["X"].shape[1])
    return checked


interface._fit_check = with_whole_bounds
