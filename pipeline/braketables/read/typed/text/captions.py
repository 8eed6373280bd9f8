"""The title above a table in plain text, and the note below it."""

import re
from collections.abc import Sequence

from braketables.read.typed.text.pieces import is_rule

_TITLE = re.compile(r"\s*(?:#+ |[*_]*(?:table|tabelle|tafel|tabel|zahlentafel|tab\.)(?![a-z]))", re.I)
_EMPHASIS = re.compile(r"^#+ | #+$|\*+|(?<![^\W_])_+|_+(?![^\W_]|\{)")
# A longer paragraph is prose.
_MOST_LINES = 3
# A title stands within this many lines of its table.
_REACH = 8


def caption_above(lines: Sequence[str]) -> str:
    """The short paragraph at the end of `lines`, from the line that calls itself a title if there is one."""
    near = ["" if is_rule(line) or line.lstrip().startswith("```") else line for line in lines[-_REACH:]]
    paragraphs = [block.split("\n") for block in re.split(r"\n\s*\n", "\n".join(near).strip()) if block]
    last_two = [line for paragraph in paragraphs[-2:] for line in paragraph]
    starts = [place for place, line in enumerate(last_two) if _TITLE.match(line)]
    if starts and len(last_two) - starts[-1] <= _MOST_LINES + 1:
        chosen = last_two[starts[-1] :]
    else:
        chosen = paragraphs[-1] if paragraphs and len(paragraphs[-1]) <= _MOST_LINES else []
    return "\n".join(" ".join(_EMPHASIS.sub("", line.strip()).split()) for line in chosen)


def note_below(lines: Sequence[str]) -> str:
    """The short paragraph at the start of `lines`, unless it is the title of the next table."""
    near = "\n".join("" if is_rule(line) else line for line in lines[:_REACH]).strip()
    first = re.split(r"\n\s*\n", near)[0].split("\n")
    return "" if len(first) > _MOST_LINES or _TITLE.match(first[0]) else " ".join(" ".join(first).split())
