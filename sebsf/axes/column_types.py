"""The data type of each standard column in the table of results, and the words that each text column can hold.

They are used to check the expressions that a user writes in terms of these columns.
"""

import pyarrow as pa

from sebsf.axes.values import CHOICES
from sebsf.results import COLUMNS, FLAGS

FIXED_TYPES = {
    name: pa.list_(pa.string()) if column.type == "list<string>" else pa.type_for_alias(column.type)
    for name, column in COLUMNS.items()
}
WORDS_OF_COLUMNS = {name: words for name, words in CHOICES.items() if isinstance(words[0], str)} | {"flags": FLAGS}
