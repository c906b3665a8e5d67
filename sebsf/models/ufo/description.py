"""Write the description of a UFO model that the command `sebsf models` prints."""

import textwrap
from collections.abc import Iterator, Mapping
from fractions import Fraction

from sebsf.models.cards import SWITCHED_OFF
from sebsf.models.imported.quartics import scalars_without_quartic
from sebsf.models.theory import Number, Table
from sebsf.models.ufo.content import Content, Selection

_WIDTH = 100


def description(
    content: Content,
    selection: Selection | str,
    parameters: Mapping[str, Number],
    ties: Mapping[str, str],
    merged: Mapping[str, list[str]],
) -> str:
    """Return a text that lists a UFO model's dark sector, the particles that sebsf leaves out, and the parameters.

    `selection` holds the particles and vertices that are used at the default parameters. If those parameters give no
    valid model, it is instead a string with the reason, which is shown in place of the particles.
    """
    if isinstance(selection, str):
        lines = [f"These values make no model: {selection}"]
    else:
        lines = [*_sector_lines(content, selection), *cautions(selection.table)]
    lines.append("Parameters:")
    lines += [f"  {name} = {text}" for name, text in ties.items()]
    lines += [f"  {name} = {value:g}" for name, value in parameters.items()]
    groups = dict.fromkeys(", ".join(group) for group in merged.values())
    lines += [textwrap.fill(f"One parameter, by the restriction: {group}", _WIDTH) for group in groups]
    return "\n".join(lines)


def _sector_lines(content: Content, selection: Selection) -> Iterator[str]:
    yield "Dark sector:"
    for particle in selection.table.particles:
        if particle.name in selection.sectors.dark:
            spin, charge = Fraction(particle.two_spin, 2), Fraction(particle.charge).limit_denominator()
            mass = content.fields[particle.name].mass_name
            yield f"  {particle.name}: spin {spin}, colour {particle.colour}, charge {charge}, mass {mass}"
    absent = [name for name in dict.fromkeys(content.species.values()) if name not in selection.table.index]
    unsupported = [name for name in absent if content.fields[name].field.problem]
    apart = [name for name in absent if name in selection.sectors.apart]
    for reason, names in (
        (f"with a mass of {SWITCHED_OFF:g} GeV or more", [name for name in absent if name not in apart + unsupported]),
        ("as another stable sector", apart),
        ("as not supported and not needed", unsupported),
    ):
        if names:
            yield textwrap.fill(f"Left out, {reason}: {', '.join(names)}", _WIDTH)


def cautions(table: Table) -> Iterator[str]:
    """Yield warnings about vertices that a UFO model seems to lack, as some published ones do.

    One is for charged dark particles with no photon vertex. The other is for dark scalars that couple to one Higgs
    boson but have no quartic vertex with two.
    """
    dark = [each for each in table.particles if each.dark and table.index[each.name] <= table.index[each.antiname]]
    without_photon = [each.name for each in dark if each.charge and not table.has_vertex(each.name, each.antiname, "a")]
    without_quartic = [each.name for each in dark if each.name in scalars_without_quartic(table)]
    for names, lack in (
        (without_photon, "is charged, but has no vertex with a photon"),
        (without_quartic, "has a vertex with h, but none with h h, so that its annihilation into h h may be far off"),
    ):
        if names:
            yield textwrap.fill(f"Caution: each of {', '.join(names)} {lack}.", _WIDTH)
