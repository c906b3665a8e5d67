"""Load a model from its name or its path, and apply its parameter cards."""

import copy
import os
from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from sebsf.errors import InputError, suggestion
from sebsf.models.card_files import CARD_JOINER, card_names, card_paths, read_cards
from sebsf.models.card_files import CardLike as CardLike
from sebsf.models.cards import NO_CARD, Card, read_card
from sebsf.models.model_file import SimplifiedModel
from sebsf.models.named import EVERY_NAMED
from sebsf.models.refused import RefusedModel
from sebsf.models.theory import Model
from sebsf.models.ufo.files import is_ufo
from sebsf.reading.documents import as_mapping, folded, keyed, located, read_yaml
from sebsf.reading.paths import existing as existing

ModelLike = str | os.PathLike[str] | Model
CALCHEP_KEYS = ("calchep", "card", "parameters")
UFO_KEYS = ("ufo", "card", "dark_matter", "parameters")
_BY_FOLDED_NAME = {folded(name): name for name in EVERY_NAMED}  # Papers write S3M_uR for S3MuR.
_MOST_DOUBTS = 20
_UNRESTRICTED = "full"  # MadGraph's Model-full is the model without any restriction.


def load_model(model: ModelLike, card: CardLike = None) -> Model:
    """Read a model once, so that you can inspect it or use it for many points.

    Parameters
    ----------
    model : str, path or Model
        A name such as "F3SuR", or the path of a model file, a UFO or a CalcHEP folder.
    card : str, path or list of them, optional
        An SLHA file, a param_card or a micrOMEGAs data.par with the model's parameters. Several are read in order.

    Returns
    -------
    Model
        You can give it to any function of sebsf in place of the model's name.

    Examples
    --------
    >>> import sebsf
    >>> model = sebsf.load_model("F3SuR")
    >>> round(sebsf.relic_density(model, m_X=1000, delta=0.01, lam=0.01).omega_h2, 3)
    0.014
    """
    if card is None and isinstance(model, str) and model in EVERY_NAMED:
        return _named(model)
    loaded = model_from(model, Path(), card)
    if isinstance(loaded, RefusedModel):
        raise InputError(loaded.reason)
    return loaded


def model_from(model: ModelLike, folder: Path, card: CardLike = None) -> Model:
    """Load a model by its name or its path, and apply its parameter cards. Relative paths start at `folder`.

    If a card exists but cannot be used with a CalcHEP or UFO model, a placeholder (`RefusedModel`) is returned. A scan
    over many cards can then go on, and its results give the reason in the rows of that card.
    """
    paths, without_card = card_paths(card, folder), _loaded(model, folder)
    if not paths:
        return without_card
    try:
        loaded = copy.copy(_with_card(without_card, read_cards(paths)))
    except InputError as error:
        if not without_card.is_imported:
            raise
        loaded = RefusedModel(without_card, str(error))
    loaded.card = CARD_JOINER.join([*filter(None, [without_card.card]), *card_names(card)])
    return loaded


def card_doubts(models: Iterable[Model], given: Collection[str]) -> list[str]:
    """List the first 20 distinct warnings about the parameter cards of these models, and a count of the rest.

    `given` names the parameters that the user sets explicitly. There is no warning about those.
    """
    doubts = list(dict.fromkeys(doubt for model in models for doubt in model.doubts(given)))
    if (more := len(doubts) - _MOST_DOUBTS) > 0:
        doubts[_MOST_DOUBTS:] = [
            f"There are {more:,} more warnings about cards. `sebsf models --card` shows each card's."
        ]
    return doubts


def _loaded(model: ModelLike, folder: Path) -> Model:
    if isinstance(model, Model):
        return model
    if not isinstance(model, str | os.PathLike):
        raise InputError(f"model must be a name such as 'F3SuR' or the path of a model file, not {model!r:.60}.")
    name = os.fspath(model)
    path = existing(name, folder)
    named = _BY_FOLDED_NAME.get(folded(model)) if isinstance(model, str) else None
    if named and (path is None or name.strip().lower() == named.lower()):  # A folder may be called S3M_uR, too.
        return _named(named)
    if ufo := _ufo_folder(name, folder):
        return _ufo(name, *ufo, {}, None)
    if path is None:
        if "." in name or "/" in name:
            raise InputError(f"model: there is no file {str(folder / name)[:200]}. Check the path.")
        raise InputError(f"model: '{name[:60]}' is neither a named model nor a file. {suggestion(name, EVERY_NAMED)}")
    return _calchep(name, path, {}) if path.is_dir() else _from_file(name, path)


def _with_card(model: Model, card: Card) -> Model:
    return model.with_card(card) if card else model


def _from_file(name: str, path: Path) -> Model:
    """Load a YAML model file, which either lists dark fields itself or names a folder of CalcHEP or UFO files."""
    document = read_yaml(path)
    with located(path):
        document = as_mapping(document, "a model file", "'dark_matter: majorana'")
        keys = set(map(folded, document))
        if keys.isdisjoint({"ufo", "calchep"}):
            return SimplifiedModel(name, document)
        given = keyed(document, UFO_KEYS if "ufo" in keys else CALCHEP_KEYS)
        parameters = as_mapping(given.get("parameters", {}), "parameters", "{MX: m_X}")
        card = read_cards(card_paths(given.get("card"), path.parent))
        if "ufo" in keys:
            ufo = _ufo_folder(given["ufo"], path.parent) if isinstance(given["ufo"], str) else None
            if ufo is None:
                raise InputError(f"ufo: there is no UFO in {given['ufo']!r:.200}. Give its path from this file.")
            if not isinstance(given.get("dark_matter", ""), str):
                raise InputError("dark_matter must be the name of one particle of the UFO.")
            return _with_card(_ufo(name, *ufo, parameters, given.get("dark_matter")), card)
        files = existing(given["calchep"], path.parent) if isinstance(given["calchep"], str) else None
        if files is None:
            raise InputError(f"calchep: there is no folder {given['calchep']!r:.200}. Give its path from this file.")
        return _with_card(_calchep(name, files, parameters), card)


def _ufo_folder(name: str, folder: Path) -> tuple[Path, str] | None:
    """Return the folder of a UFO model and the name of its restriction card, or None if `name` is no UFO.

    As in MadGraph, "MyModel-massless" means the folder MyModel with restrict_massless.dat. Without such a suffix, the
    restriction's name is empty.
    """
    if path := existing(name, folder):
        return (path, "") if is_ufo(path) else None
    stem, _, restriction = name.rpartition("-")
    path = existing(stem, folder)
    return (path, restriction) if path and restriction and is_ufo(path) else None


@cache
def _named(name: str) -> Model:
    return SimplifiedModel(name, EVERY_NAMED[name])


def _ufo(name: str, folder: Path, restriction: str, parameters: Mapping[str, Any], dark_matter: str | None) -> Model:
    from sebsf.models.ufo.model import UfoModel, ufo_setting  # Most runs never need the reader.

    card = NO_CARD
    if restriction not in ("", _UNRESTRICTED):
        known = {path.stem.removeprefix("restrict_"): path for path in sorted(folder.glob("restrict_*.dat"))}
        if restriction not in known:
            hint = suggestion(restriction, [*known, _UNRESTRICTED])
            raise InputError(f"{folder} has no restriction '{restriction[:60]}'. {hint}")
        card = read_card(known[restriction])
    setting = ufo_setting(folder, is_restricted=not restriction)
    with located(folder):
        return UfoModel(name, setting._replace(card=card, parameters=parameters, dark_matter=dark_matter))


def _calchep(name: str, folder: Path, parameters: dict) -> Model:
    from sebsf.models.calchep.model import CalchepModel  # Most runs never need the reader.

    return CalchepModel(name, folder, parameters)
