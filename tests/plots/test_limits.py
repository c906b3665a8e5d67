"""Limit files as people save them, and what a figure makes of them. All limits here are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import sebsf
from sebsf.commands.tables import plot
from sebsf.errors import InputError
from sebsf.figure_specs.limits import read_limit
from sebsf.plots import manifest
from sebsf.reading.curves import read_curve
from sebsf.scans.scan_file import read_scan_file

MASSES, SIGMAS = [10, 100, 1500], [2e-45, 1.5e-46, 3e-45]


def hepdata(*variables, mass=None):
    def variable(header, values, **more):
        return {"header": header, **more, "values": [{"value": value} for value in values]}

    independent = [variable(mass or {"name": "mass"}, MASSES)]
    dependent = [variable(header, values, **more) for header, values, more in variables]
    return yaml.safe_dump({"dependent_variables": dependent, "independent_variables": independent})


def qualified(value):
    return {"qualifiers": [{"name": "Limit", "value": value}]}


HEPDATA_CSV = r"""#: table_doi: 10.17182/hepdata.0.v1/t1
#: name: Figure 5
#: description: 90% CL limits from 4.2 tonne-years, above 1 keV, with
214Pb as a background.
#: keyword cmenergies: 0
#: Limit,,Expected
$m_\chi$ [GEV],$\sigma_{SI}$ [ZB],1 sigma +,1 sigma -
10,4,1,-1
100,0.3,0.1,-0.1
1500,6,1,-1

#: Limit,,Observed
$m_\chi$ [GEV],$\sigma_{SI}$ [ZB]
5,-
10,2
100,0.15
1500,3

"""
SAME_LIMIT = [
    "10 2e-45\n100 1.5e-46\n1500 3e-45\n",
    "# best limit 1.5e-46 cm2\r\n1500\t3E-45\r\n\r\n100\t1.5E-46  # here\r\n10\t2E-45\r\n",
    "My limit;\nmass;sigma\n10;2,0E-45\n100;1,5E-46\n1.500,0;3,0E-45\n".encode("utf-16"),
    "mass [GeV/c²],σ [cm²]\n10,2e-45\n100,1.5e-46\n100,1.5e-46\n1500,3e-45\n".replace("σ", "s").encode("cp1252"),
    ",mass,limit,median\n0,10,2e-45,1e-45\n1,100,1.5e-46,1e-45\n2,1500,3e-45,1e-45\n",
    "10 1e0\n10 2e-45\n100 1.5e-46\n1500 3e-45\n1500 1e0\n",
    "mass,sensitivity_0,upper_limit\n10,1e-45,2e-45\n100,1e-45,1.5e-46\n1500,1e-45,3e-45\n",
    "sigma,mass\n2e-45,10\n1.5e-46,100\n3e-45,1500\n",
    "{{10, 2.*^-45}, {100, 1.5*^-46},\n {1500, 3.*^-45}}",
    "# m (TeV)  sigma (pb)\n0.01 2e-9\n0.1 1.5e-10\n1.5 3e-9\n",
    "# The masses are in TeV, and the limits in fb.\n0.01 2e-6\n0.1 1.5e-7\n1.5 3e-6\n",
    "mass,sigma\nMeV,m^2\n1e4,2e-49\n1e5,1.5e-50\n1.5e6,3e-49\n",
    "m_GeV,sigma_pb\n10,2e-9\n100,1.5e-10\n1500,3e-9\n",
    "m [100 GeV],$\\sigma$ [$10^{-45}\\,\\mathrm{cm}^2$]\n0.1,2\n1,0.15\n15,3\n",
    "m,σ/10⁻⁴⁶ cm²\n10,20\n100,1.5\n1500,30\n",
    "m,sigma [GeV^-2]\n10,5.136379e-18\n100,3.852284e-19\n1500,7.704568e-18\n",
    "log10(m/GeV) log10(sigma/pb)\n1 -8.69897000\n2 -9.82390874\n3.17609126 -8.52287875\n",
    HEPDATA_CSV,
    hepdata(({"name": "-1sigma"}, [1e-46] * 3, {}), ({"name": "limit"}, SIGMAS, {})),
    hepdata(
        ({"name": "SIG", "units": "PB"}, [1, 2, 3], qualified("Expected")),
        ({"name": "SIG", "units": "PB"}, [2e-9, 1.5e-10, 3e-9], qualified("Observed")),
        mass={"name": "M(WIMP)", "units": "GeV/c$^2$"},
    ),
]
IN_PB = "10 2e-9\n100 1.5e-10\n1500 3e-9\n"


@pytest.fixture
def read(write):
    return lambda text, **keys: read_limit({"file": str(write("limit", text)), "kind": "SI"} | keys, Path())


@pytest.mark.parametrize("text", SAME_LIMIT, ids=range(len(SAME_LIMIT)))
def test_one_limit_saved_in_many_ways(read, text):
    limit = read(text)
    assert limit.x == pytest.approx(MASSES) and limit.y == pytest.approx(SIGMAS, rel=1e-6, abs=0)


def test_the_keys_say_what_a_file_does_not(read):
    assert read(IN_PB, unit="pb").y == pytest.approx(SIGMAS, abs=0)
    assert read("1 -45\n2 -46\n", unit="log10 cm2", mass_unit="log10 GeV").x == [10, 100]
    assert read("10 9e-45\n9.9 5e-45\n20 1e-45\n").x == [10, 10, 20]
    assert read(HEPDATA_CSV, column="expected").y == pytest.approx([4e-45, 3e-46, 6e-45], abs=0)
    assert read("10 1e-45 2e-45\n20 3e-45 4e-45\n", column="3").y == [2e-45, 4e-45]


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (IN_PB, {}, "line 1: 2e-09 cannot be a limit in cm².*unit: pb"),
        (IN_PB, {"unit": "cm2"}, "cannot be a limit in cm²"),
        ("m,sigma [pb]\n10,2e-45\n20,1e-45\n", {}, "cannot be a limit in pb"),
        ("m,sigma [pb]\n" + IN_PB.replace(" ", ","), {"unit": "fb"}, "says otherwise"),
        ("# in pb and not in cm^2\n" + IN_PB, {}, "name the units"),
        ("# recoils are in keV\n10 2e-45\n20 1e-45\n", {}, "name the unit keV, but not what is in it"),
        ("m,sigma [acre]\n10,2e-45\n20,1e-45\n", {}, "the unit 'acre'"),
        ("m,sigma x 1e-3 [cm2]\n10,2e-45\n20,1e-45\n", {}, "multiply or divide"),
        ("log(m),sigma\n1,2e-45\n2,1e-45\n", {}, "without its base"),
        ("# the first column is log10 of the mass\n1 2e-45\n2 1e-45\n", {}, "mass_unit"),
        ("10 -45\n100 -46\n", {}, "log10 cm2"),
        ("10 1e-45\n30 1e-45\n20 1e-45\n40 1e-45\n", {}, "from line 2 to line 3 the mass"),
        ("10 1e-45\n20 l.5e-45\n30 1e-45\n", {}, "line 2, '20 l.5e-45', is no point"),
        ("10 1e-45\n20 1e-45\nexpected\n30 1e-45\n", {}, "line 3, 'expected', is no point"),
        ("m,sigma\n#DIV/0!,1e-45\n20,1e-45\n30,1e-45\n", {}, "line 2, '#DIV/0!,1e-45', is no point"),
        ("10,1e-45\n20,1e-45\nabout 30,1e-45\n", {}, "line 3, 'about 30,1e-45', is no point"),
        ("mass (amu),sigma\n10,1e-45\n20,1e-45\n", {}, "the unit 'amu'"),
        ("10,1e-45\n20,1,5e-45\n", {}, "needs a decimal point"),
        ("10 1e-45 2e-45\n20 3e-45 4e-45\n", {}, "several curves"),
        ("mass,SD proton\n10,1e-40\n20,1e-40\n", {}, "not that of the kind SI"),
        ("10 1e-45\n", {}, "at least two"),
        ("<html>Not found</html>", {}, "no row of two numbers"),
        ("dependent_variables: []\nindependent_variables: []", {}, "is no curve"),
        (IN_PB, {"kind": "SD"}, "SD_p for protons"),
        (IN_PB, {"unit": "GeV"}, "unit must be a unit such as cm2"),
    ],
)
def test_a_doubtful_limit_is_refused_with_its_cause(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


def test_a_ratio_is_interpolated_in_logarithms_and_null_where_nothing_is_known(read):
    m_X, sigma = np.array([9, 10, 100, 1000, 1001, 100]), np.array([4e-45] * 5 + [np.nan])
    ratios = read("10 1e-46\n1000 1e-44\n").ratio(pd.DataFrame({"m_X": m_X, "sigma_si_xe": sigma})).to_numpy()
    assert ratios == pytest.approx([np.nan, 40, 4, 0.4, np.nan, np.nan], nan_ok=True)
    values = {"m_X": np.full(2, 100.0), "sigma_si_xe": np.full(2, 4e-45), "omega_h2": np.array([0.03, 0.5])}
    rescaled = read("10 1e-46\n1000 1e-44\n", rescale="true").ratio(pd.DataFrame(values)).to_numpy()
    assert rescaled == pytest.approx([1, 4])


def test_a_plane_shades_what_is_excluded_and_marks_what_is_not_tested(plane, write, colour_at, words):
    rows = plane(is_feeble=False)
    rows.loc[rows["m_X"] < 300, "sigma_si_xe"] = np.nan
    limit = {"file": write("flat.txt", "10 5e-47\n2000 5e-47\n"), "kind": "SI", "colour": "red"}
    axes = sebsf.plot(rows, limits=[limit], colour="none")
    (edge,) = (line.get_xydata() for line in axes.lines if line.get_color() == "red")
    assert edge[:, 1] == pytest.approx(100) and edge[:, 0].max() == pytest.approx(2000, rel=1e-3)
    excluded, allowed, too_heavy, no_sigma = colour_at(axes, (900, 125), (1700, 70), (2600, 125), (240, 250), reach=9)
    assert excluded[0] > excluded[2] + 20 and allowed[0] == allowed[2] > too_heavy[0] == too_heavy[2]
    assert no_sigma[0] == no_sigma[2] < allowed[0]
    assert {"flat", "excluded", "allowed", "not tested"} < set(words(axes))


def test_scattered_points_are_sorted_by_the_verdict(plane, write, words):
    limit = {"file": write("flat.txt", "10 5e-47\n2000 5e-47\n"), "kind": "SI"}
    rows = plane().query("lam > 0.01")
    axes = sebsf.plot(rows, "scatter", x="m_X", y="sigma_si_xe", limits=limit)
    is_tested = rows["m_X"] < 2000
    counts = [
        (is_tested & (rows["delta_m"] > 100)).sum(),
        (~is_tested).sum(),
        (is_tested & (rows["delta_m"] < 100)).sum(),
    ]
    assert [len(each.get_offsets()) for each in axes.collections[:3]] == counts
    assert words(axes)[:3] == ["excluded by flat", "not tested", "not excluded"]


def test_the_table_has_the_ratios_and_an_edited_file_redraws_but_computes_nothing(write, write_scan, compute):
    files = {"si.txt": "10 1e-46\n700 1e-46\n", "curve.txt": "500 0.1\n900 1\n", "my.mplstyle": "font.size: 9\n"}
    limit = {"file": "si.txt", "kind": "SI", "label": "LZ 2024"}
    figure = {
        "kind": "line",
        "x": "m_X",
        "name": "f",
        "limits": [limit],
        "overlays": "curve.txt",
        "style": "my.mplstyle",
    }
    path = write_scan(model="S3MuR", lam=1, scenario="none", direct_detection=True, figures=[figure])
    for name, text in files.items():
        write(name, text)
    compute()
    plot(path)
    rows = pd.read_csv("results/s/figures/f.csv")
    assert list(rows["ratio_to_LZ_2024"]) == pytest.approx([rows["sigma_si_xe"][0] / 1e-46, np.nan], nan_ok=True)
    for name, text in files.items():
        assert manifest.are_current(read_scan_file(path).scans[0]) and Path("results/s/inputs", name).exists()
        write(name, text.replace("0", "5").replace("9", "8"))
        assert not manifest.are_current(read_scan_file(path).scans[0]) and not compute()
        write(name, text)
    drawn = Path("results/s/figures/f.png").read_bytes()
    for name in files:
        Path(name).unlink()
    plot(Path("results/s"))  # The folder is enough.
    assert Path("results/s/figures/f.png").read_bytes() == drawn


def test_a_limit_needs_the_cross_sections(write, write_scan):
    write("si.txt", SAME_LIMIT[0])
    with pytest.raises(InputError, match="only with 'direct_detection: true'"):
        read_scan_file(write_scan(figures=[{"kind": "line", "x": "m_X", "limits": {"file": "si.txt", "kind": "SI"}}]))


# Each of these has the limit 1e-46 cm² at 100 GeV and 1e-45 cm² at 1 TeV.
TWO_DATASETS = "first,,second,\nX,Y,X,Y\n10,1e-47,100,1e-46\n20,1e-48,1000,1e-45\n30,1e-48,,\n"
AMONG_OTHER_COLUMNS = [
    (TWO_DATASETS, {"column": "4"}),
    (TWO_DATASETS, {"column": "second"}),
    ("m_LZ,LZ,m_PandaX,PandaX\n10,1e-47,100,1e-46\n20,1e-48,1000,1e-45\n", {"column": "PandaX"}),
    ("10 1e-47 100 1e-46\n20 1e-48 1000 1e-45\n", {"column": "4", "mass_column": "3"}),
    ("bin mass limit\n1 100 1e-46\n2 1000 1e-45\n", {}),
    ("step mchi sigma\n1 100 1e-46\n2 1000 1e-45\n", {}),
    ("index,median_cm2,dm_mass_gev,upper_limit_cm2\n0,1e-47,100,1e-46\n1,1e-47,1000,1e-45\n", {}),
    ("m_med,m_chi,limit\n300,100,1e-46\n3000,1000,1e-45\n", {"mass_column": "m_chi"}),
    ("mass_gev,limit_zb,n_observed\n100,0.1,3\n1000,1.0,4\n", {}),
    ("mass,sigma [zb],observed\n100,0.1,3\n1000,1.0,4\n", {}),
    ("mass,upper_limit_cm2,observed p-value\n100,1e-46,0.3\n1000,1e-45,0.4\n", {}),
    ("mass,expected limit [cm2],observed\n100,2e-46,1e-46\n1000,2e-45,1e-45\n", {}),
    ("mass,limit_zb,observed_rate\n100,0.1,3.2\n1000,1.0,4.1\n", {}),
    ("mass,UL,observed\n100,0.1,3\n1000,1.0,4\n", {"unit": "zb"}),
    ("mass,expected [pb],observed\n100,2e-10,1e-10\n1000,2e-9,1e-9\n", {}),
    ("mass,E_thr [keV],limit\n100,1,1e-46\n1000,2,1e-45\n", {}),
    ("massTeV,limit [cm\u02c62]\n0.1,1e-46\n1,1e-45\n", {}),
    ("mass,limit,mass unit,unit\n0.1,0.1,TeV,zb\n1,1,TeV,zb\n", {}),
    ("#1 1e10\n100 1e-46\n1000 1e-45\n", {}),
    ("m,sigma [pb]\n1,1e10\n100,1e-10\n1000,1e-9\n2000,1\n", {}),
    ("100.0,\t1e-46\n1000.0,\t1e-45\n", {}),
    ("mass\t\tsigma\n100\t\t1e-46\n1000.00000\t1e-45\n", {}),
    ("# m [GeV]  sigma [cm^2]\n1 1.0\n3 1.0\n100 1e-46\n1000 1e-45\n2000 1e10\n", {}),
    ("1 0\n100 1e-46\n1000 1e-45\n2000 inf\n", {}),
    ("m,sigma [pb]\n1,1e10\n3,1e10\n100,1e-10\n1000,1e-9\n", {}),
    ("#: name: t\n#: Limit,,Observed, 90% CL\nm,sigma\n100,1e-46\n1000,1e-45\n\nm,sigma\n100,1e-47\n9e3,1e-47\n", {}),
    ('#: name: t\n"#: a, b",,"Expected, 90%","Observed, 90%"\nm,sigma,sigma\n100,1e-47,1e-46\n1000,1e-47,1e-45\n', {}),
    ("#: name: t\nm [GeV] LOW,m [GeV] HIGH,sigma\n50,150,1e-46\n500,1500,1e-45\n", {}),
    (
        "independent_variables: [{header: {name: m}, values: [{low: 50, high: 150}, {low: 500, high: 1500}]}]\n"
        "dependent_variables:\n"
        "- {header: {name: s}, qualifiers: [{name: a, value: Expected}], values: [{value: 1e-47}, {value: 1e-47}]}\n"
        "- header: {name: s}\n"
        "  qualifiers: [{name: a, value: Observed}, {name: b, value: full exposure}]\n"
        "  values: [{value: 1e-46}, {value: 1e-45}]\n",
        {},
    ),
]


@pytest.mark.parametrize(("text", "keys"), AMONG_OTHER_COLUMNS, ids=range(len(AMONG_OTHER_COLUMNS)))
def test_a_limit_and_its_masses_are_found_among_other_columns_and_rows(read, text, keys):
    limit = read(text, **keys)
    assert limit.x == [100, 1000] and limit.y == pytest.approx([1e-46, 1e-45], rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (TWO_DATASETS, {}, "several curves. Give `column`"),
        ("10 1e-47 100 1e-46\n20 1e-48 1000 1e-45\n", {"column": "4"}, "Give `mass_column`"),
        ("1 100 1e-46\n2 1000 1e-45\n", {"column": "3"}, "Give `mass_column`"),
        ("m_med,m_chi,limit\n300,100,1e-46\n3000,1000,1e-45\n", {}, "Give `mass_column`"),
        ("m,limit\n100,1e-46\n1000,1e-45\n", {"mass_column": "mX"}, "mass_column: 'mX' names no single column"),
        ("mass,expected [zb],observed\n100,0.5,3\n1000,1.5,4\n", {}, "plainly the observed limit"),
        ("10 1e-45\n20 1\n30 1e-45\n", {}, "line 2: 1 cannot be a limit.*write nan"),
        ("m,sigma [pb]\n100,1e-10\n200,1\n300,1\n1000,1e-9\n", {}, "line 3: 1 cannot be a limit in pb"),
        ("mass,limit_zb,mu_obs\n100,0.1,3.2\n1000,1.0,4.1\n", {}, "plainly the observed limit"),
        ("DM,limit,mediator mass\n100,1e-46,300\n1000,1e-45,3000\n", {}, "Give `mass_column`"),
        ("0.1,1e-46 # TeV\n1,1e-45\n", {}, "Say so with `mass_unit`"),
        ("0.1,1e-46,TeV\n1,1e-45,TeV\n", {}, "Say so with `mass_unit`"),
        ("10 2.5\n20 1e-45\n30 1e-45\n", {}, "line 1: 2.5 cannot be a limit"),
        ("m,limit_cm2_mev4\n10,1e-45\n20,1e-45\n", {}, "times a power of a mass"),
    ],
)
def test_a_limit_with_two_readings_names_the_key(read, text, keys, message):
    with pytest.raises(InputError, match=message):
        read(text, **keys)


@pytest.mark.parametrize(
    ("name", "heading", "kind"),
    [
        ("limit", "# m [GeV]   sigma_n_SD [cm^2]", "SD_n"),
        ("limit", "m sigma_SDp", "SD_p"),
        ("SD.txt", "m cross_section_n", "SD_n"),
        ("SD.txt", "# With the neutron veto, and p-only couplings", "SD_p"),
        ("limit", r"m,$\sigma^{\rm SD}_{\chi n}$", "SD_n"),
        ("limit", "# The spin-dependent limit on protons, from 2019", "SD_p"),
        ("XENON_SDn.csv", "mass,upper_limit", "SD_n"),
        ("SD_and_SI.txt", "m sigma_SI_n", "SI"),
        ("limit", "m sigma_e", None),
    ],
)
def test_a_limit_serves_only_the_kind_that_its_file_names(write, name, heading, kind):
    path = str(write(name, f"{heading}\n100,1e-42\n1000,1e-41\n"))
    for tried in ("SI", "SD_p", "SD_n"):
        if tried == kind:
            assert read_limit({"file": path, "kind": tried}, Path()).x == [100, 1000]
        else:
            with pytest.raises(InputError, match=f"not that of the kind {tried}"):
                read_limit({"file": path, "kind": tried}, Path())


def test_a_count_of_events_beside_sigma_is_no_neutron(write):
    path = str(write("limit.csv", "mass,sigma,n_observed\n100,1e-42,3\n1000,1e-41,4\n"))
    assert read_limit({"file": path, "kind": "SD_p"}, Path()).y == [1e-42, 1e-41]


def test_an_overlay_takes_the_x_of_its_own_dataset(write):
    assert read_curve(write("curves.csv", TWO_DATASETS), "second").x[:2].tolist() == [100, 1000]
