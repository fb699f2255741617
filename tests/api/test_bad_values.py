import pytest

from hpeval import DFinite, InputError, PRecursive, compute
from hpeval.core import OreAlgebra

POWERS = PRecursive("u(n+1) = 2*u(n)", ini="u(0)=1")


@pytest.mark.parametrize("value", [None, 1.5, "1/0", "", [1], b"x"])
@pytest.mark.parametrize(
    "use",
    [
        POWERS.generating_function,
        POWERS.shift,
        POWERS.term,
        lambda value: PRecursive.from_expression("n", value),
        lambda value: DFinite.from_expression("x", value),
        lambda value: DFinite.from_expression("x").series(value),
        lambda value: OreAlgebra("Dx")("Dx").symmetric_power(value),
        lambda value: OreAlgebra("Dx")("Dx").order(value or "Sn"),
    ],
)
def test_a_bad_value_is_an_input_error(use, value):
    with pytest.raises(InputError):
        use(value)


def test_a_number_is_no_file():
    with pytest.raises(InputError, match="a file is named"):
        compute("pi").write(3)
