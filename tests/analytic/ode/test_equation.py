import random

import pytest
from flint import acb, acb_poly, arb

from hpeval.analytic.ode.equation import _enclosed_roots
from hpeval.bigint.arb import arb_precision


@pytest.mark.parametrize("roots", [[0, 0, 0], [0, 0, -1], [0] * 5, [1, 1, 1], [2]])
def test_exact_multiple_roots_have_small_balls(roots):
    with arb_precision(192):
        balls = _enclosed_roots(acb_poly.from_roots(roots))
        assert all(ball.rad() < 1e-9 for ball in balls)
        assert all(any(ball.contains(root) for ball in balls) for root in roots)


@pytest.mark.parametrize("seed", range(40))
def test_the_balls_hold_all_roots_of_a_cluster(seed):
    rng = random.Random(seed)
    with arb_precision(192):
        centres = [acb(rng.randint(-3, 3), rng.randint(-1, 1)) for _ in range(3)]
        roots = [rng.choice(centres) + arb(2) ** -rng.randint(0, 150) for _ in range(rng.randint(1, 7))]
        error = arb(0, arb(2) ** -rng.randint(40, 190))
        exact = acb_poly.from_roots(roots).coeffs()
        balls = _enclosed_roots(acb_poly([c + error for c in exact]))
        assert all(ball.is_finite() for ball in balls)
        assert all(any(ball.contains(root) for ball in balls) for root in roots)
