"""Using a PDF's text layer: as the reading of a born-digital page, and as a witness on a scanned one."""

import math
import re
import unicodedata
from dataclasses import replace

import numpy as np

from braketables.read.grid import Reading
from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.page.pdf import TextLayer
from braketables.read.scan.text.line import Text

# A layer counts only if it has the same digits as the picture in this share of the numbers. A font with a
# private encoding, or a poor OCR, has not.
_AGREEMENT = 0.7
# Another program's OCR is wrong far more often than ours, so where it differs, it only multiplies the odds
# against our reading by this. Its own reading is offered at no more than this cost.
_DISSENT, _HIGHEST_COST = 10.0, 6.0
# A digit is a footnote mark if it is smaller than this share of the first one, and ends above its middle.
_RAISED = 0.8
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def texts_in(layer: TextLayer, boxes: Array, seen: list[Text]) -> list[str] | None:
    """The layer's text in each box of the scan; None if it does not agree with what was `seen` there."""
    texts = [_text_in(layer, box) for box in boxes.tolist()]
    agreed = [
        _digits(text) == _digits(own.text) for text, own in zip(texts, seen, strict=True) if own.is_number
    ]
    if not texts or np.mean([bool(text) for text in texts]) < _AGREEMENT:
        return None
    return texts if not agreed or np.mean(agreed) >= _AGREEMENT else None


def witnessed(own: Text, other: str) -> Text:
    """Our reading of a number, doubted if the layer has other digits."""
    if not own.is_number or _digits(other) in ("", _digits(own.text)) or re.search(r"[^\W\d]", other):
        return own
    confidence = own.confidence / (own.confidence + _DISSENT * (1 - own.confidence))
    cost = min(math.log(max(confidence / max(1 - confidence, 1e-9), 1)), _HIGHEST_COST)
    others = [Reading(other, round(cost, 2)), *(each for each in own.alternatives if each.text != other)]
    return replace(own, confidence=confidence, alternatives=tuple(others))


def _digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)


def _text_in(layer: TextLayer, box: list[int]) -> str:
    own = np.flatnonzero(bx.inside(layer.boxes, (box[0], box[1], box[2], box[3]))).tolist()
    own = [
        index for index in own if layer.characters[index].isprintable() and layer.characters[index].strip()
    ]
    text, boxes = "", layer.boxes
    for before, index in zip([None, *own], own, strict=False):
        character = layer.characters[index]
        if before is not None:
            top, bottom = boxes[own[0], 1::2]
            small = boxes[index, 3] - boxes[index, 1] < _RAISED * (bottom - top)
            if small and boxes[index, 3] < bottom - (bottom - top) / 4:
                character = character.translate(_SUPERSCRIPTS)
            elif index != before + 1:
                text += " "
        # Ligatures become their letters; fractions and superscripts stay.
        text += unicodedata.normalize("NFKC", character) if "ﬀ" <= character <= "ﬆ" else character
    return text.replace("−", "-")
