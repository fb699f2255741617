import pytest

from hpeval.bigint.blocks.bits import stored
from hpeval.bigint.blocks.integer import integer
from hpeval.bigint.blocks.space import Limits, working_in
from hpeval.splitting.swap import SwapSpace

SHORT_BITS = 4096


@pytest.fixture
def space(tmp_path):
    """An active space with tiny blocks. All that a test puts there must be gone when it lets go of it."""
    space = SwapSpace(tmp_path, Limits(SHORT_BITS, 8 * SHORT_BITS, 2**17, 2**20, 2))
    with working_in(space):
        yield space
    assert not list(tmp_path.iterdir())


@pytest.fixture
def blocked(space):
    return lambda value: integer(space, stored(space, value))
