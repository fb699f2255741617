import psutil
import pytest

from hpeval.splitting.cluster.local import local_cluster


@pytest.fixture(scope="module")
def client():
    with local_cluster(2, 1) as connect:
        yield connect()


@pytest.fixture
def new_processes():
    """A function that lists the live descendants of this process that were not there when the test began."""
    before = set(psutil.Process().children(recursive=True))
    return lambda: list(set(psutil.Process().children(recursive=True)) - before)
