"""The work that `release.py` times. It runs under either version: each line of input names a work, and gets a time."""

import sys
import time

import numpy as np
from measuring import new_point

import sebsf


def point(**settings):
    assert sebsf.relic_density("F3SuR", **new_point(), lam=0.01, **settings).omega_h2


def grid(masses, splittings, **axes):
    m_X, delta = new_point().values()
    m_X, delta = np.geomspace(m_X / 2, 2 * m_X, masses), np.geomspace(delta / 3, 3 * delta, splittings)
    assert (sebsf.grid("F3SuR", m_X=m_X, delta=delta, **axes).status == "ok").all()


def relic_grid():
    m_X, delta = new_point(0.1).values()
    m_X, delta = np.geomspace(m_X / 2, 2 * m_X, 20), np.geomspace(delta / 3, 3 * delta, 20)
    assert (sebsf.grid("F3SuR", m_X=m_X, delta=delta, lam="relic").status == "ok").any()


def solved(unknown, **settings):
    given = {name: value for name, value in new_point().items() if name != unknown}
    assert sebsf.solve("F3SuR", unknown=unknown, **given, **settings).status == "ok"


WORKS = {
    "one point": point,
    "one point at n = 100": lambda: point(n=100),
    "grid of 20 m_X × 20 δ": lambda: grid(20, 20, lam=0.01),
    "the same, solved for λ": relic_grid,
    "grid of 10 m_X × 10 δ × 25 λ × 2 scenarios × 2 n": lambda: grid(
        10, 10, lam=np.geomspace(0.01, 2, 25), scenario=["no_transition", "full"], n=[1, 5]
    ),
    "solve for δ": lambda: solved("delta", lam=0.01),
    "solve for m_X": lambda: solved("m_X", lam=0.01),
    "solve for λ with conversion": lambda: solved("lam", conversion=True),
}

if __name__ == "__main__":
    for line in sys.stdin:
        name, calls = line.rsplit(maxsplit=1)
        began = time.process_time()
        for _ in range(int(calls)):
            WORKS[name]()
        print((time.process_time() - began) / int(calls), flush=True)
