"""SciPy's 64-bit index arrays."""

import numpy as np
import pytest
import scipy.sparse
import structpca


@pytest.mark.parametrize("solver", ["exact", "krylov"])
def test_offsets_of_64_bits_give_the_scores_of_32(solver):
    rng = np.random.default_rng(0)
    short = scipy.sparse.csr_matrix(rng.poisson(rng.gamma(1, size=(2, 80))[np.arange(120) % 2]))
    long = short.astype(float)
    long.indptr, long.indices = long.indptr.astype(np.int64), long.indices.astype(np.int64)
    fits = [structpca.PCA(1, solver=solver).fit(table) for table in (short, long)]
    np.testing.assert_array_equal(fits[1].scores_, fits[0].scores_)
    np.testing.assert_array_equal(fits[1].transform(long), fits[0].transform(short))
    long.data *= 2
    np.testing.assert_allclose(fits[1].transform(long), fits[0].transform(2 * short))
    assert long.indices.dtype == np.int64
