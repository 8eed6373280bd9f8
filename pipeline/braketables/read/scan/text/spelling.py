"""From a key back to text: the marks as printed, and the spaces where the glyphs leave them."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from braketables.read.scan import boxes as bx
from braketables.read.scan.boxes import Array
from braketables.read.scan.structure.pieces import Piece, dash_of_width
from braketables.read.scan.structure.sheet import is_dash, is_letter
from braketables.read.scan.text.habits import Habits, is_plain_number, printed_marks

_RANGE_DASH = re.compile(r"(?<=[\d ])[-–—−]+(?= ?\d)")
_QUOTES = str.maketrans(dict.fromkeys("“”″", '"') | dict.fromkeys("‘’′´`", "'"))


class Speller:
    def __init__(self, glyphs: Array, size: float, pitch: float, raised: bool, habits: Habits) -> None:
        self.glyphs, self.size, self.pitch, self.raised, self.habits = glyphs, size, pitch, raised, habits
        self._dash_widths = bx.widths(glyphs) * is_dash(glyphs, size)
        self._tall = is_letter(glyphs, size * 1.25)

    def spell(self, piece: Piece, keys: Sequence[str], seen: str, seen_keys: Sequence[str]) -> list[str]:
        """`seen` is a text that the network gave for the piece, and `seen_keys` its characters' keys."""
        gaps = self._gaps(piece) if len(keys[0]) > 3 or " " in seen else []
        texts = []
        for key in keys:
            if is_plain_number(key) and not (self.raised and self._has_dash(piece)):
                text = self._number(piece, key, seen, gaps)
            else:
                text = _respell(key, seen, seen_keys).translate(_QUOTES).replace("''", '"')
                text = re.sub(r"(\s*[.…·]){2,}\s*$", "", re.sub(r"(\s*[.…]){3,}", " ", text)).strip()
            texts.append(_RANGE_DASH.sub(self._dash(piece), text) if "-" in key else text)
        return texts

    def _has_dash(self, piece: Piece) -> bool:
        return self._dash(piece) != "-"

    def _dash(self, piece: Piece) -> str:
        return dash_of_width(max(piece.dash, *self._dash_widths[piece.glyphs].tolist()), self.size)

    def _gaps(self, piece: Piece) -> list[tuple[int, bool]]:
        """For each space between digits: how many digits follow it, and whether it is a full space."""
        boxes = self.glyphs[piece.glyphs].tolist()
        tall = self._tall[piece.glyphs].tolist()
        gaps, following = [], 0
        for index in range(len(boxes) - 1, 0, -1):
            box, before = boxes[index], boxes[index - 1]
            count = max(1, round((box[2] - box[0]) / self.pitch + 0.1)) if tall[index] else 0
            following += count
            if count and tall[index - 1]:
                start = box[0] + (box[2] - box[0]) / count / 2
                step = (start - max((before[0] + before[2]) / 2, before[2] - self.pitch / 2)) / self.pitch
                if step > 1.3 and box[0] - before[2] > 0.3 * self.size:
                    gaps.append((following, step > 1.7))
        return gaps

    def _number(self, piece: Piece, key: str, seen: str, gaps: list[tuple[int, bool]]) -> str:
        text = key
        if "." in key:
            own = printed_marks(piece, seen)
            usual = "·" if self.raised else self.habits.point(piece, key)
            parts = key.removesuffix(".").split(".")
            mixed = (
                len(own) == len(parts) - 1 and len(set(own)) > 1 and len(parts[-1]) != 3 and "-" not in key
            )
            marks = (
                own if mixed or (not usual and len(own) >= len(parts) - 1) else [usual or ","] * len(parts)
            )
            text = parts[0] + "".join(mark + part for mark, part in zip(marks, parts[1:], strict=False))
            # Among plain numbers a final point is a speck or a leader, unless it ends the table.
            if key.endswith(".") and (piece.y == self.habits.last_line or not self.habits.is_odd(piece, key)):
                text += "."
        for following, full in gaps:
            places = [index for index, character in enumerate(text) if character.isdigit()]
            if following < len(places) and text[places[-following] - 1].isdigit():
                head, tail = text[: places[-following]], text[places[-following] :]
                thousands = re.match(r"\d{3}(?!\d)", tail) and re.search(r"(?<![\d.,·])\d{1,3}$", head)
                if thousands or (full and " " in seen):
                    text = f"{head} {tail}"
        return text


def _respell(key: str, seen: str, seen_keys: Sequence[str]) -> str:
    """`key` with the spaces and marks of `seen` wherever the two agree."""
    if key == "".join(seen_keys):
        return seen
    spelled = re.findall(r"\s*\S", seen)
    parts = []
    for change, start, end, first, last in SequenceMatcher(
        None, "".join(seen_keys), key, False
    ).get_opcodes():
        space = " " if start < end and spelled[start][0] == " " else ""
        parts.append("".join(spelled[start:end]) if change == "equal" else space + key[first:last])
    return "".join(parts)
