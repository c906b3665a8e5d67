"""The commands `sebsf point` and `sebsf solve`, which compute Ωh² at one point or tune an input to a target Ωh².

Their options are generated from the definitions of sebsf's input settings, such as the masses and the coupling.
"""

import dataclasses
import inspect
import json
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from sebsf.errors import InputError
from sebsf.inputs.kinds import Choice, Switch
from sebsf.inputs.settings import DEFAULTS, LISTED, SETTINGS, described

NO_ANSWER = 3  # The exit code for a valid point without a result.
Command = Callable[..., None]
Model = Annotated[
    str, typer.Argument(help="A name from `sebsf models`, a model file, a UFO or a CalcHEP folder.", show_default=False)
]
Unknown = Annotated[str, typer.Option("--for", help="What to solve for: lam, delta, m_X or a model's parameter.")]
Between = Annotated[
    tuple[float, float] | None, typer.Option(metavar="LOW HIGH", help="The range in which to look for a parameter.")
]
Parameters = Annotated[
    list[str] | None, typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="Set a model's parameter.")
]
Cards = Annotated[
    list[str] | None,
    typer.Option("--card", metavar="FILE", help="An SLHA file, a param_card or a data.par. Several are read in order."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def _option(name: str) -> inspect.Parameter:
    """Return the command-line option for a setting, as a function parameter for typer.

    A number is accepted as text, so that it may have a unit, as in 2TeV.
    """
    setting, default = SETTINGS[name], DEFAULTS[name]
    spellings = dict.fromkeys(word.replace("_", "-") for word in (name.lower(), name, setting.key) if word)
    annotation: Any
    if isinstance(setting.kind, Switch):
        annotation = Annotated[bool | None, typer.Option(*(f"--{w}/--no-{w}" for w in spellings), help=setting.help)]
    else:
        metavar = "WORD" if isinstance(setting.kind, Choice) else "NUMBER"
        option = typer.Option(*(f"--{word}" for word in spellings), metavar=metavar, help=described(name))
        annotation, default = Annotated[str | None, option], None if default is None else str(default)
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _with_settings(*left_out: str) -> Callable[[Command], Command]:
    """Return a decorator that gives a command one command-line option for each of sebsf's inputs, such as --m-x.

    The options replace `**settings` in the command's signature. The inputs named in `left_out` get no option.
    """

    def extended(command: Command) -> Command:
        *written, parameters, as_json, _ = inspect.signature(command).parameters.values()
        every = [*written, *(_option(name) for name in LISTED if name not in left_out), parameters, as_json]
        command.__signature__ = inspect.Signature(every)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in every}
        return command

    return extended


@_with_settings("target")
def point(
    model: Model, *, card: Cards = None, parameters: Parameters = None, as_json: Json = False, **settings: Any
) -> None:
    """Compute the relic density Ωh² at one parameter point.

    Examples:
      sebsf point F3SuR --m-x 1000 --delta 0.01 --lam 0.01
      sebsf point S3MbR --m-x 1TeV --delta-m 20 --lam 5e-7 --conversion --json
      sebsf point S3MuR --m-x 1MeV --m-y 1TeV --lam 1e-9 --start empty
    """
    _answer(model, card, settings, None, parameters or [], as_json)


@_with_settings()
def solve(
    model: Model,
    unknown: Unknown = "lam",
    *,
    between: Between = None,
    card: Cards = None,
    parameters: Parameters = None,
    as_json: Json = False,
    **settings: Any,
) -> None:
    """Find the λ, δ, m_X or parameter that gives the observed Ωh².

    Examples:
      sebsf solve F3SuR --m-x 1000 --delta 0.1 --for lam
      sebsf solve S3Muni --delta 0.01 --lam 0.1 --for m_X --target 0.06
      sebsf solve path/to/model/folder --for yDM --between 0.01 3
    """
    _answer(model, card, settings | {"between": between}, unknown, parameters or [], as_json)


def assigned(assignments: list[str]) -> dict[str, Any]:
    """Parse the command-line options `--parameter NAME=VALUE` into a dictionary of model parameters."""
    from sebsf.axes.values import PARAMETER

    parameters: dict[str, Any] = {}
    for assignment in assignments:
        parameter, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or parameter in parameters:
            raise InputError(f"--parameter takes NAME=VALUE, once for each name, not '{assignment}'.")
        parameters[parameter] = _read(PARAMETER + parameter, text)
    return parameters


def _read(column: str, text: Any) -> Any:
    from sebsf.axes.values import decoded, value_of

    return decoded(column, value_of(column, text)) if isinstance(text, str) else text


def _answer(
    name: str,
    card: list[str] | None,
    options: dict[str, Any],
    unknown: str | None,
    assignments: list[str],
    as_json: bool,
) -> None:
    from sebsf.inputs.point import checked_point, portable
    from sebsf.models.loading import load_model
    from sebsf.results import OK, Result

    settings = {setting: _read(setting, text) for setting, text in options.items()}
    parameters = assigned(assignments)
    model = load_model(name, card)
    checked = checked_point(settings | {"unknown": unknown, "parameters": parameters}, model)
    for doubt in model.doubts([*parameters, *filter(None, [unknown])]):
        print(f"Warning: {doubt}", file=sys.stderr)

    # The solver takes a second to import, so bad input is refused first.
    from sebsf.inputs.extensions import Extensions
    from sebsf.solver.batch import evaluate

    result = Result.of_row(evaluate(model, [checked], Extensions(), channels=True), 0)
    result = dataclasses.replace(result, card=model.card, model_digest=model.digest)
    print(json.dumps(dataclasses.asdict(result), default=portable, allow_nan=False) if as_json else result)
    if result.status != OK:
        raise typer.Exit(NO_ANSWER)
