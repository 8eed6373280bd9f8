"""The few points of grammar that decide between two real words, where frequency alone goes wrong."""

import re

from braketables.repair.words.search import Candidate, Readings, readings

_REACH = 80  # characters of context
_RULED_OUT = 4.0

_ADJECTIVES = r"(?:\s+[^\WA-ZÄÖÜ]\S*en){0,2}\s+\Z"
_DATIVE = re.compile(
    rf"(?<!\w)(?:(?i:dem|im|am|vom|zum|beim)|(?!(?:in|zu|nach|trotz|seit)dem)[a-z]\w+em){_ADJECTIVES}"
)
_PLURAL = re.compile(rf"(?<!\w)(?i:alle|beide|mehrere|viele|einige|solche|zwei|drei|vier|sechs){_ADJECTIVES}")
_DIE = re.compile(rf"(?<!\w)(?<!, )[Dd]ie{_ADJECTIVES}")
_NEUTER = re.compile(r"(?<!\w)(?i:das|dem|ein|ins|im|am|vom|zum|beim|durch)(?:\s+[a-z]\w+e[sn]?)?\s+\Z")
_TITLE = r"(?:(?:Ing|Dr|Prof|Hrn?|Gebr|Mr)\.|Herrn?|Professor|Ingenieur|Firma)"
_NAME = re.compile(rf"\b{_TITLE}\s+(?:{_TITLE}\s+|[A-Z][a-z]?\.\s*|von\s+)*([A-Z]\w+)")
# An adjective in -er with no noun to follow is a comparative.
_NO_NOUN = re.compile(r"\s*[.;:)]|\s+(?:als|wie|ist|sind|war|wird|werden|sein|zu|die|der|das|ge\w+t)\b")
_NOT_COMPARATIVE = re.compile("(?:gro(?:ß|ss)|hoh|kurz|lang|stark|schwach|scharf|warm|kalt|hart|nah)er")
_DETERMINER = re.compile(
    r"(?<!\w)(?i:d(?:er|ie|as|e[mns])|k?eine?[mnrs]?|(?:all|jed|viel|beid|einig)e[mnrs]?|[aiz]u?m|beim|vom"
    r"|unter|von|mit|bei)\s+\Z"
)
_SINGULAR = re.compile(rf"(?<!\w)(?i:k?ein(?:e[mns])?|das|de[ms]|im|am|vom|zum|beim|ohne){_ADJECTIVES}")
_OLD_DASS = re.compile(r"(?<!\w)da[ßB8&®fR](?!\w)")
_ANNOUNCES_DASS = re.compile(
    r"(?<!\w)(?i:so|ohne|als|statt)\s+\Z"
    r"|(?<!\w)(?i:so|derart|dergestalt|da(?:durch|rin|rauf|ran|raus|von|f\w\w?r|hin)|\w*zeig\w+|ergie?bt|folgt"
    r"|ersichtlich|bekannt|klar|\w*merk\w+|angenommen|vorausgesetzt|Vorth?eil|Nachth?eil)(?!\w)[^,.;]*,\s+\Z"
)


class Grammar:
    """Weighs the readings of each word of one text by the words around it."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.names = {name.lower() for name in _NAME.findall(text)}
        self.has_old_dass = _OLD_DASS.search(text) is not None

    def weigh(self, word: str, found: Readings, span: tuple[int, int]) -> Readings:
        """The readings of the word at `span`, with those made dearer that do not fit there."""
        if not found.repairs and word != "da":
            return found
        before, after = self.text[max(0, span[0] - _REACH) : span[0]], self.text[span[1] : span[1] + _REACH]
        if word == "da" and self.has_old_dass and _ANNOUNCES_DASS.search(before):
            return Readings(found.as_seen + _RULED_OUT, (Candidate(found.as_seen + 1, ((2, 2, "ß"),)),))
        # The old form of "anderen" is far commoner in these texts than "ändern".
        if word == "andern" and (_DETERMINER.search(before) or re.match(r"\s+(?!Sie)[A-Z]", after)):
            return Readings(found.as_seen)
        if word[0].islower():
            return _as_comparative(word, found) if word.endswith("er") and _NO_NOUN.match(after) else found
        if word.lower() in self.names:
            return _as_name(word, found)
        if word.endswith("en") and word.istitle() and _NEUTER.search(before):
            # "beim Laufen" is a verb with a capital, as at the start of a sentence.
            return readings(word, opens_sentence=True, continues=after.startswith("-"))
        if word.endswith(("en", "el")):
            return _as_noun_in_en(word, found, before)
        return _as_noun_in_e(word, found, before) if word.endswith("e") and len(word) > 3 else found


def _only_adds_dots(word: str, repair: Candidate) -> bool:
    return all(word[start:end].lower() in ("a", "o", "u") for start, end, _ in repair.edits)


def _as_name(word: str, found: Readings) -> Readings:
    """Miiller is nobody's name, but Muller may be."""
    repairs = tuple(repair for repair in found.repairs if not _only_adds_dots(word, repair))
    return Readings(found.as_seen, repairs)


def _as_noun_in_en(word: str, found: Readings, before: str) -> Readings:
    """Only the article tells Kasten from Kästen and Nagel from Nägel."""
    if found.as_seen > found.repair_cost + 2 or not _only_adds_dots(word, found.repairs[0]):
        return found
    if _SINGULAR.search(before):
        return Readings(found.as_seen - _RULED_OUT / 2, found.repairs)
    if _PLURAL.search(before) or _DIE.search(before):
        return Readings(found.as_seen + _RULED_OUT / 2, found.repairs)
    return found


def _as_noun_in_e(word: str, found: Readings, before: str) -> Readings:
    """In "im Zuge" the e is the old dative's; in "alle Zuge" it is the plural's, which has the umlaut."""
    stem = word[:-1]
    if readings(stem).as_seen > found.repair_cost + 1 or not _only_adds_dots(word, found.repairs[0]):
        return found
    if _DATIVE.search(before):
        return Readings(min(found.as_seen, found.repair_cost - _RULED_OUT), found.repairs)
    if _PLURAL.search(before):
        return Readings(found.as_seen + _RULED_OUT / 2, found.repairs)
    return found


def _as_comparative(word: str, found: Readings) -> Readings:
    def penalty(text: str) -> float:
        return _RULED_OUT * bool(_NOT_COMPARATIVE.fullmatch(text))

    repairs = (Candidate(repair.cost + penalty(repair.apply(word)), repair.edits) for repair in found.repairs)
    return Readings(found.as_seen + penalty(word), tuple(sorted(repairs)))
