"""A placeholder for a model whose parameter card was refused, so that a scan over many cards can go on."""

import hashlib
from collections.abc import Mapping

from sebsf.errors import InputError
from sebsf.models.theory import Model, Number, Theory


class RefusedModel(Model):
    """A placeholder for a model whose parameter card is invalid. Every point raises `InputError` with the `reason`.

    Its parameters are those of the model without the card.
    """

    def __init__(self, without_card: Model, reason: str) -> None:
        self.reason = reason
        self.name, self.parameters, self.table = without_card.name, without_card.parameters, without_card.table
        self.coordinates, self.describes_conversion = without_card.coordinates, without_card.describes_conversion
        self.addresses = without_card.addresses
        self.digest = hashlib.sha256((without_card.digest + reason).encode()).hexdigest()

    def theory(self, values: Mapping[str, Number]) -> Theory:
        """Always raise `InputError`, since a model with an invalid parameter card cannot give masses and couplings.

        The message says what is wrong with the card. The parameter point `values` is ignored.
        """
        raise InputError(self.reason)

    def describe(self) -> str:
        """Return a sentence that says why a model could not be loaded with the parameter card that the user gave."""
        return f"Its card was refused: {self.reason}"
