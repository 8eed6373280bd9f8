"""Sets the TeX that OCR programs write for formulas. What it does not know stays as it was read."""

import re
from collections import deque
from collections.abc import Sequence

from markupsafe import Markup, escape

# Raw text, or markup that is ready and stands in it as one token.
Piece = str | Markup

_TOKEN = re.compile(r"\\[A-Za-z]+|\\[^\t]|.", re.DOTALL)
_SYMBOLS = {
    **{"times": "×", "cdot": "·", "div": "÷", "pm": "±", "approx": "≈", "sim": "∼", "dots": "…"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "longrightarrow": "→", "rightarrow": "→"},
    **{"sum": "Σ", "Sigma": "Σ", "Delta": "Δ", "alpha": "α", "beta": "β", "eta": "η", "mu": "μ"},
    **{"lambda": "λ", "xi": "ξ", "pi": "π", "rho": "ρ", "tau": "τ", "phi": "φ", "circ": "°", "sqrt": "√"},
    **{"max": "max", "min": "min", "left": "", "right": "", "quad": " ", ",": " ", ";": " ", " ": " "},
    **{"%": "%", "text": "", "mathrm": "", "mathbf": ""},
}
_SCRIPTS = {"_": Markup("<sub>{}</sub>"), "^": Markup("<sup>{}</sup>")}
_FRACTION = Markup('<span class="fraction"><span>{}</span><span>{}</span></span>')
_DEEPEST = 20


def _next(tokens: deque[Piece], depth: int) -> Markup:
    """Take one token, or a group in braces, or a command with its arguments."""
    if not tokens:
        return Markup()
    token = tokens.popleft()
    if isinstance(token, Markup) or depth > _DEEPEST:
        return escape(token)
    if token == "{":
        group = []
        while tokens and tokens[0] != "}":
            group.append(_next(tokens, depth + 1))
        if tokens:
            tokens.popleft()
        return Markup().join(group)
    if token in _SCRIPTS:
        return _SCRIPTS[token].format(_next(tokens, depth + 1))
    if token == r"\frac":
        return _FRACTION.format(_next(tokens, depth + 1), _next(tokens, depth + 1))
    return escape(_SYMBOLS.get(token[1:], token) if token[0] == "\\" else token.strip("$"))


def typeset(pieces: Sequence[Piece]) -> list[Markup]:
    r"""A line as markup, cut at its tabs. A line with no sign of TeX is only escaped.

    >>> typeset(["$Z_{10} \\approx ", Markup("<b>5</b>"), "$\ta < b"])
    [Markup('Z<sub>10</sub> ≈ <b>5</b>'), Markup('a &lt; b')]
    """
    columns: list[deque[Piece]] = [deque()]
    for piece in pieces:
        for token in [piece] if isinstance(piece, Markup) else _TOKEN.findall(piece):
            if token == "\t":
                columns.append(deque())
            else:
                columns[-1].append(token)
    text = " ".join(piece for piece in pieces if not isinstance(piece, Markup))
    if not re.search(r"\$.*\$|\\(frac|approx|times|cdot)\b|\b[A-Z]_\d", text):
        return [Markup().join(tokens) for tokens in columns]
    parts = []
    for tokens in columns:
        done = []
        while tokens:
            done.append(_next(tokens, 0))
        parts.append(Markup().join(done))
    return parts
