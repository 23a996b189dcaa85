"""Make users' text inert, as Streamlit would read it as Markdown."""

import re

# A word is left bare only if Markdown, its auto-linking and Streamlit's directives can make nothing of it.
_PLAIN = re.compile(r"""["'(‘“]*(?:[^\W_]|[-+=%/,;'’−±·×≥≤…²⟨⟩′]|\.(?=\d))*[)"'’”]*[.,;:?!]?""")


def literal(text: object) -> str:
    """Markdown that shows `text` exactly: a code span."""
    flat = " ".join(str(text).splitlines())
    fence = "`" * (1 + max((len(run) for run in re.findall("`+", flat)), default=0))
    return f"{fence} {flat} {fence}"


def inert(message: object) -> str:
    """Markdown for a plain-text message: it reads as prose, and any word that could act is a code span."""
    words = str(message).split()
    safe = (_PLAIN.fullmatch(word) and "--" not in word and "www" not in word.lower() for word in words)
    # The leading joiner stops "1." or "-" from opening a list.
    return "\u2060" + " ".join(word if ok else literal(word) for word, ok in zip(words, safe, strict=True))
