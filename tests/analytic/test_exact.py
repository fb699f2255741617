import pytest

import hpeval
from hpeval.errors import InputError


@pytest.mark.parametrize("text", ["1/gamma(-1)^0", "pi/gamma(-1)^(1-1)", "sum(1/((k-2)!^0*k!), k, 0, oo)"])
def test_a_pole_to_the_power_zero_is_undefined_and_has_no_reciprocal_zero(text):
    with pytest.raises(InputError, match="pole at -1"):
        hpeval.compute(text, 3)


def test_a_positive_power_of_a_pole_has_the_reciprocal_zero():
    assert str(hpeval.compute("1 + 1/gamma(-1)^2", 3)) == "1.000"
