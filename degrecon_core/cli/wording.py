"""The core's messages name Python keywords. On the command line they must name flags."""

import re
from dataclasses import fields

from degrecon_core.readers import ReadOptions
from degrecon_core.routes.correlations.procedure import Procedure
from degrecon_core.routes.knowledge import Knowledge
from degrecon_core.routes.settings import Settings


def _any_of(*records: type, also: tuple[str, ...] = ()) -> str:
    """A pattern for one or more of these records' fields, as in "a, b or c"."""
    names = [*also, *(field.name for record in records for field in fields(record))]
    one = rf"(?:{'|'.join(names)})(?![\w/-]|\.\w)"
    return rf"{one}(?:(?:, or |, | or | and ){one})*"


_ON_TESTS = tuple(field.name for field in fields(Procedure) if field.name != "given")
_SETTINGS = _any_of(ReadOptions, Settings, Knowledge, also=("undirected", "level", *_ON_TESTS))
# Most keywords are also plain words. These are the places in a message where they are keywords.
_PLACES = [
    r'"[^"]*"',  # the user's own text, which is left alone
    rf"(?:(?<=[Ss]et )|(?<=[Ll]eave )|(?<=[Rr]aise )|(?<=Both )|(?<=no use for )){_SETTINGS}",
    rf"(?<=[Gg]ive ){_any_of(Knowledge, also=('p_values', 'series', *_ON_TESTS))}",
    rf"(?:^|(?<=[.:] )){_SETTINGS}(?= (?:must|need|asks|is|describes|applies|had) )",
    rf"(?<=[Ww]ith ){_SETTINGS}(?= (?:un)?set\b)",
    r"(?<=, and )keep(?= \()",
]
_SWITCHES = {  # flags that take no value
    r"([Ss]et) --only-checked to False": r"\1 --all-pairs",
    "use read_degrees": "use --degrees",
    r"([Ss]et) --complete to False": r"\1 --incomplete",
    r"([Ss]et) --header\b": r"\1 --header or --no-header",
}


def with_flags(message: str) -> str:
    """A message with each keyword turned into its flag.

    >>> with_flags('The column "set top" has no nodes. Set n_nodes or nodes, and leave top unset.')
    'The column "set top" has no nodes. Set --n-nodes or --nodes, and leave --top unset.'
    """
    message = re.sub("|".join(_PLACES), _flags, message)
    for pattern, switch in _SWITCHES.items():
        message = re.sub(pattern, switch, message)
    return message


def _flags(mention: re.Match[str]) -> str:
    if mention[0].startswith('"'):
        return mention[0]
    return re.sub(r"\b(?!or\b|and\b)\w+", lambda name: "--" + name[0].replace("_", "-"), mention[0])
