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
        """Raise `InputError` with the reason why this model's parameter card was refused, whatever the `values` are."""
        raise InputError(self.reason)

    def describe(self) -> str:
        """Return a sentence that says why this model's parameter card was refused."""
        return f"Its card was refused: {self.reason}"
