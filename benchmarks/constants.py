"""The classical constants beside python-flint, start-up, and a typed series beside its recipe."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Row
from benchmarks.processes import against_flint, repeats, require_same, run_hpeval, run_python

_TYPED_PI = "640320^(3/2)/(12*sum((-1)^k*(6*k)!*(13591409+545140134*k)/((3*k)!*k!^3*640320^(3*k)), k, 0, oo))"


def rows() -> Iterator[Row]:
    pairs = [
        (
            run_python("-m", "hpeval", "compute", "pi", "--digits", "1000"),
            run_python("-c", "import flint, gmpy2, click"),
        )
        for _ in range(15)
    ]
    ours, imports = map(min, zip(*pairs))
    yield Row("pi, 1000 digits", ours.seconds, "importing flint, gmpy2 and click", imports.seconds)
    yield against_flint("pi", 6)
    for name in ("pi", "e", "log(2)", "zeta(3)", "catalan"):
        yield against_flint(name, 7)
    with tempfile.TemporaryDirectory() as folder:
        paths = Path(folder, "typed.txt"), Path(folder, "recipe.txt")
        pairs = [
            (run_hpeval(_TYPED_PI, 10**7, paths[0]), run_hpeval("pi", 10**7, paths[1]))
            for _ in range(repeats(10**7))
        ]
        require_same(*paths)
    typed, recipe = map(min, zip(*pairs))
    yield Row("Chudnovsky's series typed in, 10^7 digits", typed.seconds, "the recipe", recipe.seconds)
