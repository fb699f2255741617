import os
import random
import resource
import signal

import pytest

from hpeval import ResourceError
from hpeval.bigint.blocks.store import Store


@pytest.mark.parametrize("memory", [0, 50_000, 10**7])
def test_blocks_read_back_whatever_comes_and_goes(tmp_path, memory):
    rng, store, kept, most = random.Random(memory), Store(memory, tmp_path), {}, 0
    for key in range(600):
        kept[key] = rng.randbytes(rng.randrange(1, 30_000))
        store.put(key, memoryview(kept[key]))
        most = max(most, sum(len(data) + 4096 for data in kept.values()))
        chosen = rng.choice(list(kept))
        start, stop = sorted(rng.randrange(len(kept[chosen]) + 1) for _ in range(2))
        store.read(chosen, start, memoryview(buffer := bytearray(stop - start)))
        assert buffer == store.view(chosen, start, stop - start) == kept[chosen][start:stop]
        while len(kept) > rng.randrange(1, 60):
            store.drop(chosen := rng.choice(list(kept)))
            del kept[chosen]
    assert store.file_bytes() <= most, "free addresses are used again"
    assert (store.file_bytes() == 0) == (memory == 10**7)
    assert not list(tmp_path.iterdir())
    store.drop_all(lambda key: True)
    assert len(store) == store.file_bytes() == 0


def test_a_full_disk_is_a_resource_error(tmp_path):
    store, before = Store(0, tmp_path), resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (10**7, before[1]))
    try:
        with pytest.raises(ResourceError, match="swap file"):
            store.put(0, memoryview(os.urandom(2 * 10**7)))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        signal.signal(signal.SIGXFSZ, handler)
    assert len(store) == 0


def test_a_block_dropped_while_it_is_written_spoils_no_other(tmp_path, monkeypatch):
    store, write = Store(0, tmp_path), os.pwritev
    store.put("first", memoryview(b"0" * 100))

    def overtaken(*arguments):
        monkeypatch.undo()
        store.drop_all(lambda key: key == "cancelled")
        store.put("other", memoryview(b"2" * 100))
        return write(*arguments)

    monkeypatch.setattr(os, "pwritev", overtaken)
    store.put("cancelled", memoryview(b"1" * 100))
    assert store.view("other", 0, 100) == b"2" * 100
    assert len(store) == 2


def test_a_given_buffer_is_kept_while_there_is_room(tmp_path):
    store, buffers = Store(12_000, tmp_path), [bytearray(range(250)) * 32 for _ in range(3)]
    for key in range(2):
        store.put(key, memoryview(buffers[key]), is_given=True)
    store.drop(0)
    store.put(2, memoryview(buffers[2]), is_given=True)
    assert store.view(1, 0, 8000) == buffers[1] and store.file_bytes() == 8000
    assert store.view(2, 0, 8000).obj is buffers[2]
