"""Repairs German text that was read without a German OCR model: umlauts, ß, brake codes and units."""

from braketables.repair.words.text import RepairedText, TextChange, fix_text, repair_text

__all__ = ["RepairedText", "TextChange", "fix_text", "repair_text"]
