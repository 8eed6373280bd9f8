"""ALTO, versions 1 to 4. The format has no table cells."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from braketables.read.markup.words import MarkedPage, Word, bounds, clean, probability, runner_up


def alto_pages(root: Element) -> Iterator[MarkedPage]:
    # Versions 1 and 2 may leave the unit out, which means tenths of a millimetre. Later ones must give it.
    in_pixels = clean(root.findtext("Description/MeasurementUnit", "mm10")) == "pixel"
    for page in root.iter("Page"):
        words = [_word(string) for string in page.iter("String")]
        yield MarkedPage([word for word in words if word.text], in_pixels=in_pixels)


def _word(string: Element) -> Word:
    box = None
    if {"HPOS", "VPOS", "WIDTH", "HEIGHT"} <= string.attrib.keys():
        left, top, width, height = (
            float(string.attrib[name]) for name in ("HPOS", "VPOS", "WIDTH", "HEIGHT")
        )
        box = bounds((left, top, left + width, top + height))
    others = tuple(runner_up(clean(other.text), None, None) for other in string.findall("ALTERNATIVE"))
    return Word(clean(string.get("CONTENT")), box, probability(string.get("WC")), others)
