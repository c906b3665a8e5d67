"""Lists the papers that a result should cite, according to its model and settings, and formats them as BibTeX."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from sebsf.collider.searches import ENERGIES
from sebsf.dark_sector.prescriptions import PRESCRIPTIONS
from sebsf.models.named import EVERY_NAMED, NAMED, QCD_ONLY
from sebsf.version import __version__

Row = Mapping[str, Any]
_ARXIV_DOI = "10.48550/arXiv."
SETTINGS = (
    "scenario",
    "n",
    "prescription",
    "conversion",
    "model",
    "start",
    "radiative",
    "direct_detection",
    "indirect_detection",
    "lhc",
)  # The columns that decide what is cited.
NEEDED = SETTINGS[:5]  # Tables of the first format lack the others.


class Journal(NamedTuple):
    """The journal reference of a published paper."""

    journal: str
    volume: str
    pages: str
    year: int
    doi: str


class Paper(NamedTuple):
    """A paper to cite, with a function `is_used` that tells whether a given result relies on it.

    Its BibTeX `key` is that of INSPIRE, where that is known.
    """

    key: str
    authors: str
    title: str
    year: int
    arxiv: str
    is_used: Callable[[Row], bool] = lambda row: True
    former_key: str = ""  # Earlier releases printed this one, and biblatex still resolves it.
    published: Journal | None = None  # It is given only where it has been checked against a published reference.

    def bibtex(self) -> str:
        """Return the paper's BibTeX entry. If no journal reference is known, it has the DOI of the arXiv preprint.

        The title is in double braces, so that BibTeX keeps its capitals.
        """
        fields = {
            "ids": self.former_key,
            "author": self.authors,
            "title": f"{{{self.title}}}",
            **(self.published._asdict() if self.published else {"year": self.year, "doi": _ARXIV_DOI + self.arxiv}),
            "eprint": self.arxiv,
            "archivePrefix": "arXiv",
        }
        return _entry("article", self.key, fields)


def _entry(kind: str, key: str, fields: Mapping[str, Any]) -> str:
    lines = ",\n".join(f"  {name} = {{{value}}}" for name, value in fields.items() if value)
    return f"@{kind}{{{key},\n{lines}\n}}\n"


def _levels(row: Row) -> int:
    return 0 if row["scenario"] == "none" else row["n"]


def _starts_empty(row: Row) -> bool:
    return row.get("start") == "empty"  # A table of format 1 lacks this column, and `radiative`.


def _may_store_pairs(row: Row) -> bool:
    """Tell whether a result may have used separate Boltzmann equations for long-lived bound states of two mediators.

    If so, the paper on that method is cited. Such states need mediators from two gauge multiplets, so the built-in
    models with only one multiplet are ruled out.
    """
    is_ruled_out = row["model"] in QCD_ONLY or (row["model"] in NAMED and not row["model"].endswith("uni"))
    has_network = row["scenario"] == "full" and _levels(row) > 0 and row["prescription"] == "standard"
    return bool(row["conversion"]) and has_network and not is_ruled_out


def _may_radiate(row: Row, *other_kinds: str) -> bool:
    """Tell whether a result may include X X → q q̄ g and g g, to decide whether to cite a paper on these channels.

    That needs the setting `radiative` or `indirect_detection`, and a model that is not known to lack these channels.
    The answer is also False for built-in models whose names start with one of `other_kinds`, such as "S3M" for "S3MuR".
    This is for models that a different paper covers.
    """
    is_ruled_out = row["model"] in QCD_ONLY or (
        row["model"] in NAMED and row["model"].startswith(("S3D", "F3V", "F3W", *other_kinds))
    )
    return bool(row.get("radiative") or row.get("indirect_detection")) and not is_ruled_out


def _is_produced(row: Row) -> bool:
    return row.get("lhc") in ENERGIES  # A table may hold NaN where it is off.


def _scatters(row: Row, *kinds: str) -> bool:
    """Tell whether a result may include cross sections on nucleons, so that the papers on these should be cited.

    `kinds` are prefixes of the names of sebsf's built-in models, such as "S3M" for "S3MuR". If any are given, a
    built-in model counts only if its name starts with one of them.
    """
    is_ruled_out = row["model"] in QCD_ONLY or (row["model"] in NAMED and not row["model"].startswith(kinds or ""))
    return bool(row.get("direct_detection")) and not is_ruled_out


_SEBSF4DM_AUTHORS = "Becker, Mathias and Copello, Emanuele and Harz, Julia and Napetschnig, Martin"
PAPERS = (
    Paper(
        "Becker2025",
        _SEBSF4DM_AUTHORS,
        "Manual for SE+BSF4DM - A micrOMEGAs package for Sommerfeld Effect and Bound State Formation in colored Dark"
        " Sectors",
        2025,
        "2512.02155",
    ),
    Paper(
        "Becker2026",
        _SEBSF4DM_AUTHORS,
        "Sommerfeld Effect and Bound State Formation for Dark Matter Models with Colored Mediators with SE+BSF4DM",
        2026,
        "2601.03026",
    ),
    Paper(
        "Arina:2020udz",
        "Arina, Chiara and Fuks, Benjamin and Mantani, Luca",
        "A universal framework for t-channel dark matter models",
        2020,
        "2001.05024",
        former_key="Arina2020",
    ),
    Paper(
        "Edsjo1997",
        'Edsj{\\"o}, Joakim and Gondolo, Paolo',
        "Neutralino relic density including coannihilations",
        1997,
        "hep-ph/9704361",
        published=Journal("Phys. Rev. D", "56", "1879", 1997, "10.1103/PhysRevD.56.1879"),
    ),
    Paper(
        "Saikawa2018",
        "Saikawa, Ken'ichi and Shirai, Satoshi",
        "Primordial gravitational waves, precisely: The role of thermodynamics in the Standard Model",
        2018,
        "1803.01038",
        published=Journal("JCAP", "05", "035", 2018, "10.1088/1475-7516/2018/05/035"),
    ),
    Paper(
        "Herren2017",
        "Herren, Florian and Steinhauser, Matthias",
        "Version 3 of RunDec and CRunDec",
        2017,
        "1703.03751",
        published=Journal("Comput. Phys. Commun.", "224", "333--345", 2018, "10.1016/j.cpc.2017.11.014"),
    ),
    Paper(
        "Garny:2021qsr",
        "Garny, Mathias and Heisig, Jan",
        "Bound-state effects on dark matter coannihilation: Pushing the boundaries of conversion-driven freeze-out",
        2021,
        "2112.01499",
        is_used=lambda row: _levels(row) > 0 or row["conversion"],
        former_key="Garny2021",
    ),
    Paper(
        "Binder:2023ckj",
        "Binder, Tobias and Garny, Mathias and Heisig, Jan and Lederer, Stefan and Urban, Kai",
        "Excited bound states and their role in dark matter production",
        2023,
        "2308.01336",
        is_used=lambda row: _levels(row) > 1,
        former_key="Binder2023",
    ),
    Paper(
        "Binder2025",
        "Binder, Tobias and Garny, Mathias and Heisig, Jan and Lederer, Stefan",
        "BSFfast: Rapid computation of bound-state effects on annihilation in the early Universe",
        2025,
        "2512.23812",
        is_used=lambda row: row["prescription"] == "bsffast",
    ),
    Paper(
        "Garny:2017rxs",
        'Garny, Mathias and Heisig, Jan and L{\\"u}lf, Benedikt and Vogl, Stefan',
        "Coannihilation without chemical equilibrium",
        2017,
        "1705.09292",
        published=Journal("Phys. Rev. D", "96", "103521", 2017, "10.1103/PhysRevD.96.103521"),
        is_used=lambda row: row["conversion"],
        former_key="Garny2017",
    ),
    Paper(
        "Garny2018",
        "Garny, Mathias and Heisig, Jan",
        "Interplay of super-WIMP and freeze-in production of dark matter",
        2018,
        "1809.10135",
        is_used=_starts_empty,
    ),
    Paper(
        "Decant2021",
        "Decant, Quentin and Heisig, Jan and Hooper, Deanna C. and Lopez-Honorez, Laura",
        "Lyman-$\\alpha$ constraints on freeze-in and superWIMPs",
        2021,
        "2111.09321",
        published=Journal("JCAP", "03", "041", 2022, "10.1088/1475-7516/2022/03/041"),
        is_used=_starts_empty,
    ),
    Paper(
        "AliHaimoud2010",
        'Ali-Ha{\\"i}moud, Yacine and Hirata, Christopher M.',
        "Ultrafast effective multi-level atom method for primordial hydrogen recombination",
        2010,
        "1006.1355",
        is_used=_may_store_pairs,
    ),
    Paper(
        "Giacchino:2015hvk",
        "Giacchino, Federica and Ibarra, Alejandro and Lopez Honorez, Laura and Tytgat, Michel H. G."
        " and Wild, Sebastian",
        "Signatures from Scalar Dark Matter with a Vector-like Quark Mediator",
        2015,
        "1511.04452",
        is_used=lambda row: _may_radiate(row, "S3M"),
    ),
    Paper(
        "Garny:2015wea",
        "Garny, Mathias and Ibarra, Alejandro and Vogl, Stefan",
        "Signatures of Majorana dark matter with t-channel mediators",
        2015,
        "1503.01500",
        is_used=lambda row: _may_radiate(row, "F3S", "F3C"),
    ),
    Paper(
        "ElHedri:2017nny",
        "El Hedri, Sonia and Kaminska, Anna and de Vries, Maikel and Zurita, Jose",
        "Simplified Phenomenology for Colored Dark Sectors",
        2017,
        "1703.00452",
        is_used=lambda row: row["model"] in QCD_ONLY,
    ),
    Paper(
        "Harz:2018csl",
        "Harz, Julia and Petraki, Kalliopi",
        "Radiative bound-state formation in unbroken perturbative non-Abelian theories and implications"
        " for dark matter",
        2018,
        "1805.01200",
        is_used=lambda row: row["model"] in QCD_ONLY and _levels(row) > 0,
    ),
    Paper(
        "Drees1993",
        "Drees, Manuel and Nojiri, Mihoko",
        "Neutralino-nucleon scattering revisited",
        1993,
        "hep-ph/9307208",
        published=Journal("Phys. Rev. D", "48", "3483--3501", 1993, "10.1103/PhysRevD.48.3483"),
        is_used=lambda row: _scatters(row, "S3M", "S3D"),
    ),
    Paper(
        "Hisano2015",
        "Hisano, Junji and Nagai, Ryo and Nagata, Natsumi",
        "Effective Theories for Dark Matter Nucleon Scattering",
        2015,
        "1502.02244",
        published=Journal("JHEP", "05", "037", 2015, "10.1007/JHEP05(2015)037"),
        is_used=_scatters,
    ),
    Paper(
        "Ibarra2015",
        "Ibarra, Alejandro and Wild, Sebastian",
        "Dirac dark matter with a charged mediator: a comprehensive one-loop analysis of the direct detection"
        " phenomenology",
        2015,
        "1503.03382",
        is_used=lambda row: _scatters(row, "S3M", "S3D"),
    ),
    Paper(
        "Berlin2015",
        "Berlin, Asher and Robertson, Denis S. and Solon, Mikhail P. and Zurek, Kathryn M.",
        "Bino variations: Effective field theory methods for dark matter direct detection",
        2015,
        "1511.05964",
        is_used=lambda row: _scatters(row) and PRESCRIPTIONS[row["prescription"]].runs_lam,
    ),
    Paper(
        "Belanger:2008sj",
        "Belanger, G. and Boudjema, F. and Pukhov, A. and Semenov, A.",
        "Dark matter direct detection rate in a generic model with micrOMEGAs 2.2",
        2008,
        "0803.2360",
        is_used=lambda row: _scatters(row) and row["model"] not in NAMED,
    ),
    Paper(
        "Bringmann2012",
        "Bringmann, Torsten and Huang, Xiaoyuan and Ibarra, Alejandro and Vogl, Stefan and Weniger, Christoph",
        "Fermi LAT Search for Internal Bremsstrahlung Signatures from Dark Matter Annihilation",
        2012,
        "1203.1312",
        is_used=lambda row: bool(row.get("indirect_detection")) and _may_radiate(row),
    ),
    Paper(
        "Butterworth:2015oua",
        "Butterworth, Jon and others",
        "PDF4LHC recommendations for LHC Run II",
        2015,
        "1510.03865",
        is_used=_is_produced,
    ),
    Paper(
        "Beenakker:2016lwe",
        'Beenakker, Wim and Borschensky, Christoph and Kr{\\"a}mer, Michael and Kulesza, Anna and Laenen, Eric',
        "NNLL-fast: predictions for coloured supersymmetric particle production at the LHC with threshold and Coulomb"
        " resummation",
        2016,
        "1607.07741",
        is_used=lambda row: _is_produced(row) and not (row["model"] in EVERY_NAMED and row["model"].startswith("F3")),
    ),
)


def bibtex_for(rows: Iterable[Row], version: str = __version__) -> str:
    """Return the BibTeX entries for sebsf at `version`, and for the papers whose physics the results in `rows` used."""
    rows = list(rows)
    software = {
        "author": "{The sebsf developers}",
        "title": "{sebsf: Dark-matter relic density with the Sommerfeld effect and QCD bound states}",
        "note": f"Version {version}",
    }
    papers = [paper.bibtex() for paper in PAPERS if any(map(paper.is_used, rows))]
    return "\n".join([_entry("misc", "sebsf", software), *papers])
