"""Random contents for synthetic cells, and the label that the recogniser should give for each.

Digits are drawn at random, so that the recogniser learns to read them and never to guess them. A raised
digit is a footnote mark or a numerator, a lowered one a denominator, and "…" stands for a run of leader dots.
"""

import re
from random import Random

from braketables.read.scan.text.notation import LOWERED, RAISED

# The recogniser's classes, after CTC's blank. "a" is a run of letters.
ALPHABET = "0123456789" + RAISED + LOWERED + ".·,-–—+/:()%°'\"$£×=*†… a"
_LETTERS = "eeeeeeetttttaaaaooooiiiiinnnnnssssrrrrhhhdddlllcccuuummffppggwybbvkxzjqäöüß"
_UNITS = (
    "in.",
    "ft.",
    "lb.",
    "lbs.",
    "mm",
    "kg",
    "m",
    "t",
    "k",
    "s.",
    "d.",
    "th",
    "st",
    "a",
    "b",
    "F",
    "C",
    "oz.",
)
_PREFIXES = (
    "No.",
    "Nr.",
    "N",
    "S",
    "Jan.",
    "bis",
    "to",
    "über",
    "I",
    "II",
    "III",
    "IV",
    "VI",
    "XI",
    "Do.",
    "do.",
)


def label(content: str) -> str:
    content = re.sub("[A-Za-zäöüÄÖÜß&?;]+", "a", content).translate(str.maketrans("’”„»[]", '\'"""()'))
    return re.sub(" *… *", "…", content).strip()


def random_content(rng: Random) -> str:
    kinds = (_number, _marked_number, _fraction, _compound, _words, _mixed, _mark)
    content = rng.choices(kinds, (58, 10, 11, 7, 7, 4, 3))[0](rng)
    if rng.random() < 0.06:
        # Round numbers are common, and in old-style figures they look like small letters.
        content = re.sub("[0-9]", lambda found: rng.choice(("0", "0", "1", "1", "2", found[0])), content)
    if content and "…" not in content and rng.random() < 0.05:
        return rng.choice(("…" + content, "… " + content, content + "…", content + " …"))
    return content


def _digits(rng: Random, count: int) -> str:
    # 3 and 8 are confused most, and 1 with rules; equal neighbours are hard for CTC.
    digits = rng.choices("0123456789", (12, 13, 9, 15, 9, 11, 10, 8, 12, 10), k=count)
    return "".join(digits[n - 1] if n and rng.random() < 0.05 else digit for n, digit in enumerate(digits))


def _whole(rng: Random) -> str:
    return _digits(rng, rng.choices((1, 2, 3, 4, 5), (32, 35, 21, 10, 2))[0])


def _number(rng: Random) -> str:
    kind = rng.random()
    if kind < 0.3:
        return _whole(rng) + ("." if rng.random() < 0.06 else "")
    decimals = _digits(rng, rng.choices((1, 2, 3, 4, 5), (30, 38, 22, 7, 3))[0])
    if kind < 0.74:
        return _whole(rng) + rng.choices(".,·", (52, 27, 21))[0] + decimals
    if kind < 0.84:
        return rng.choices(".·,", (62, 35, 3))[0] + decimals
    mark = rng.choices(", .", (60, 30, 10))[0]
    groups = [_digits(rng, rng.randint(1, 3)), *(_digits(rng, 3) for _ in range(1 + (rng.random() < 0.2)))]
    return mark.join(groups) + (("." if mark == "," else ",") + decimals[:2] if rng.random() < 0.12 else "")


def _marked_number(rng: Random) -> str:
    number, gap, kind = _number(rng), rng.choice(("", "", " ")), rng.random()
    if kind < 0.45:
        return rng.choice("--––––—+++") + gap + number
    if kind < 0.58:
        return rng.choice("$$$$££*†=") + gap + number
    if kind < 0.63:
        return rng.choice(("({})", "({})", "[{}]")).format(number)
    if kind < 0.8:
        note = "".join(rng.choices(RAISED[1:], k=1 + (rng.random() < 0.15))) + (
            ")" if rng.random() < 0.2 else ""
        )
        return number + note if rng.random() < 0.85 else note + gap + number
    return number + rng.choice(("%", " %", "°", "°", "'", "’", '"', "”", "*", "*", "†", "*)", ",", "/"))


def _fraction(rng: Random) -> str:
    below = rng.choice((*(2, 4, 4, 8) * 4, 3, 16, 16, 16, 32, 32, 64, 10, 12, *rng.sample(range(5, 100), 3)))
    above = rng.randrange(1, below, 1 if below % 2 or rng.random() < 0.2 else 2)
    whole = "" if rng.random() < 0.25 else _digits(rng, rng.choice((1, 1, 1, 2, 2, 3)))
    if rng.random() < 0.1:
        return f"{whole} {above}/{below}".strip()
    small = "".join(RAISED[int(d)] for d in str(above)) + "".join(LOWERED[int(d)] for d in str(below))
    return whole + small + (rng.choice('"”.%°') if rng.random() < 0.1 else "")


def _compound(rng: Random) -> str:
    first, second = (rng.choices((_whole, _number, _fraction), (64, 28, 8))[0](rng) for _ in range(2))
    joint = rng.choice(
        (
            " ",
            " ",
            " ",
            " ",
            "-",
            "–",
            "–",
            "—",
            "—",
            " – ",
            "×",
            " × ",
            ":",
            " : ",
            "/",
            "° ",
            "' ",
            "=",
            ", ",
        )
    )
    return first + joint + second + {"° ": "'", "' ": '"'}.get(joint, "")


def _word(rng: Random) -> str:
    word = "".join(rng.choices(_LETTERS, k=rng.choice((1, 2, 2, 3, 3, 4, 4, 5, 6, 7))))
    case = rng.choices((str.lower, str.capitalize, str.upper), (45, 40, 15))[0]
    return case(word) + rng.choice(("", "", "", "", "", "", ".", ".", ".", ",", "-", ";", ":", ")"))


def _words(rng: Random) -> str:
    return " ".join(_word(rng) for _ in range(rng.choice((1, 1, 1, 2))))


def _mixed(rng: Random) -> str:
    number, gap = rng.choice((_whole, _whole, _number))(rng), rng.choice(("", " ", " "))
    if rng.random() < 0.12:
        # A cylinder's size, such as 10"k.
        return _digits(rng, rng.randint(1, 2)) + rng.choice("\"”'") + gap + rng.choice("kdlKL")
    if rng.random() < 0.55:
        return number + gap + (rng.choice(_UNITS) if rng.random() < 0.7 else _word(rng))
    return rng.choice(_PREFIXES) + rng.choice(("", " " + number, " " + number))


def _mark(rng: Random) -> str:
    return rng.choice(
        ("", "", "", "", "…", "…", "…", "-", "–", "—", "—", '"', "”", "„", "»", "*", "+", "×", "?", "%")
    )
