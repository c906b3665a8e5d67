"""Python calls each kernel with one signature, as its cache needs, and also runs as plain Python."""

import os
import subprocess
import sys

import pytest

import sebsf

# These calls should reach every kernel that Python calls.
CALLS = """\
import sebsf

point = {"m_X": 1000, "delta": 0.01, "lam": 0.1}
for scenario in range(5):
    sebsf.relic_density("F3SuR", **point, scenario=scenario, n=3)
sebsf.relic_density("F3SuR", **point, n=40)
for prescription in ("standard", "sebsf4dm", "bsffast"):
    sebsf.relic_density("S3MtR", m_X=500, delta_m=200, lam=1, prescription=prescription)
    sebsf.effective_cross_section("F3W3rd", **point, x=[25, 1e4], prescription=prescription)
sebsf.cross_sections("S3MbR", **point, p_cm=30, alpha_s=0.09)
sebsf.grid("S3Muni", m_X=[500, 1000], delta=[0, 0.1], lam=[0.1, 1], sommerfeld=[False, True], n=[0, 2])
sebsf.solve("S3MbR", m_X=500, delta_m=20, conversion=True)
sebsf.solve("F3SuR", m_X=1000, lam=0.1, unknown="delta")
sebsf.relic_density("S3D2nd", **point, n=0, direct_detection=True, indirect_detection=True, lhc=13)
sebsf.relic_density("F3S3rd", m_X=500, delta_m=20, lam=1e-9, start="empty", n=1)
for conversion in (False, True):
    sebsf.yields("S3MbR", **point, conversion=conversion)
"""


def run(script, **environment):
    result = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True
    )
    assert result.returncode == 0, result.stderr
    return result


def test_every_kernel_has_one_signature_and_the_wait_is_told_once(tmp_path):
    told = run(CALLS, SEBSF_CACHE_DIR=str(tmp_path)).stderr
    assert told.startswith("sebsf: compiling") and told.count("\n") == 1
    # numba keeps a file of machine code for each signature.
    signatures = {folder.name: len(list(folder.rglob("*.nbc"))) for folder in tmp_path.glob("*/*")}
    assert {"many_mean_squares", "large_s_level_network"} <= signatures.keys()
    assert {name: count for name, count in signatures.items() if count != 1} == {}
    assert run(CALLS, SEBSF_CACHE_DIR=str(tmp_path)).stderr == ""


@pytest.mark.parametrize("conversion", [False, True])
def test_the_kernels_give_the_same_abundance_as_plain_python(conversion):
    point = {"m_X": 500, "delta": 0.04, "lam": 3e-7 if conversion else 0.5, "n": 2, "conversion": conversion}
    script = f"import sebsf; print(sebsf.relic_density('S3MbR', **{point}).omega_h2)"
    compiled = sebsf.relic_density("S3MbR", **point).omega_h2
    assert float(run(script, NUMBA_DISABLE_JIT="1").stdout) == pytest.approx(compiled, rel=1e-9)
