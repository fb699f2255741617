import psutil
import pytest

from hpeval.splitting.cluster.local import local_cluster


@pytest.fixture(scope="module")
def client():
    """Two worker processes that believe transfers to be free, so that they spread whatever they can."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DASK_HPEVAL__BANDWIDTH", "1PB")
        patch.setenv("DASK_HPEVAL__LATENCY", "0.1ms")
        with local_cluster(2, 1) as connect:
            patch.undo()
            yield connect()


@pytest.fixture
def new_processes():
    """A function that lists the live descendants of this process that were not there when the test began."""
    before = set(psutil.Process().children(recursive=True))
    return lambda: list(set(psutil.Process().children(recursive=True)) - before)
