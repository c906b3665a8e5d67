"""The network of many shells against that of few, which `test_schemes.py` holds to a dense solve in mpmath."""

import numpy as np
import pytest

from sebsf.bound_states import ladder
from sebsf.bound_states.levels import ColouredPair

# At the lowest of these, the equilibrium weights of the deep levels overflow.
TEMPERATURES = 1000 / np.array([10, 1e3, 3e4, 1e6, 1e8])


@pytest.mark.parametrize("n", [2, 9, 23])
@pytest.mark.parametrize(
    ("colours", "is_identical", "photon_coupling", "two_S"),
    [
        ((3, -3), False, 0.003, 0),
        ((8, 8), True, 0.0, 0),
        ((8, 8), True, 0.0, 2),
        ((8, 8), False, 0.007, 0),
        ((6, -6), False, 0.001, 2),
    ],
)
def test_both_ways_to_remove_levels_agree(monkeypatch, ladder_of, n, colours, is_identical, photon_coupling, two_S):
    pair = ColouredPair(colours, is_identical)
    annihilation = np.full((2, len(pair.binding_channels), 1), 3e-8) * [[[1.0]], [[1e-6]]]

    def log_sigma_v(many_shells):
        monkeypatch.setattr(ladder, "_MANY_SHELLS", many_shells)
        levels = ladder_of(pair, (1000.0, 1000.0), n, TEMPERATURES)
        return levels.with_transitions(n, annihilation, np.array([0, 0]), (photon_coupling,), two_S)

    assert log_sigma_v(many_shells=1) == pytest.approx(log_sigma_v(many_shells=10**6), abs=1e-9)
