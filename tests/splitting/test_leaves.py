import pytest
from flint import fmpz_poly

from hpeval.splitting.leaves import leaf, leaf_method
from hpeval.splitting.recurrence import MatrixRecurrence

# Release 0.1.0 left these denominators, modulo 10^12 + 39, in leaves of Chudnovsky's series.
RELEASED = [(0, 300, 101269851496), (1000, 6001, 581016800654), (10000000, 10040003, 782246775705)]


@pytest.mark.skipif(leaf_method() != "kernel", reason="the C kernel is not in use")
@pytest.mark.parametrize(("start", "stop", "residue"), RELEASED)
def test_leaves_keep_the_common_factor_that_checkpoints_hold(start, stop, residue):
    n = fmpz_poly([0, 1])
    p, q = -(6 * n + 1) * (2 * n + 1) * (6 * n + 5), (n + 1) ** 3 * 10939058860032000
    shape = MatrixRecurrence([[p, ()], [(545140134 * n + 558731543) * p, q]], q).shape
    denominator = leaf("kernel", shape, start, stop)[0]
    assert (denominator.mid << denominator.exp) % (10**12 + 39) == residue
