"""Print the manual's list of warnings and refusals: `python -m degrecon_core.codes > docs/messages.md`."""

from collections.abc import Iterator

from degrecon_core.codes import TOPICS

_INTRODUCTION = """# Warnings and refusals

A warning says that a result is doubtful, and a refusal that there is none. Each names its cause and its
remedy, and has a code from the lists below. Codes are stable. The words may change, so never match them.

| where | a warning | a refusal |
|---|---|---|
| Python | `fit.warnings[0].code` | `error.code` of an `InputError` |
| [The command](command-line.md) with `--json` | `warning_codes` | `error.code` |

Some messages have `fixes`: changes of keywords that make the message go. The page shows them as buttons,
and the command as flags.

```python
import degrecon_core as dr

keywords = {"data": [(1, 2), (2, 3), (3, 4)], "fdr": 0.1, "recall": 0.9, "mode": "in"}
warning = dr.correct(**keywords).warnings[0]
assert warning.code == "option-ignored"
fit = dr.correct(**keywords | warning.fixes[0].changes)
```
"""


def manual() -> str:
    """The page, in Markdown."""
    return "\n".join([_INTRODUCTION, *_section("Warnings", "WARNINGS"), *_section("Refusals", "REFUSALS")])


def _section(title: str, kind: str) -> Iterator[str]:
    yield f"## {title}\n"
    for topic in TOPICS:
        if meanings := getattr(topic, kind):
            yield f"| {(topic.__doc__ or '').removesuffix('.')} | meaning |\n|---|---|"
            yield from (f"| `{code}` | {meaning} |" for code, meaning in meanings.items())
            yield ""


if __name__ == "__main__":
    print(manual(), end="")
