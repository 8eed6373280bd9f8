"""The typefaces of fonts.toml: fetched, checked against their checksums, and drawn as glyph bitmaps."""

import string
import subprocess
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import freetype
import numpy as np
from fontTools.ttLib import TTFont

from braketables.read.scan.boxes import Array
from training.checksums import check_sha256

# The height of the digit 8 in every bitmap, in pixels.
SIZE = 40
# The letter ezh has the shape of the flat-topped 3 of old modern faces, which hardly a digital font keeps.
FLAT_THREES = "ƷӠʒ"
_CHARACTERS = string.ascii_letters + string.digits + ".,:;/()%°'\"’”„»$£×=+*†&?{}[]äöüÄÖÜß" + FLAT_THREES


@dataclass(frozen=True)
class Glyph:
    """`top` is how far the bitmap rises above the baseline, `left` where it starts within `advance`."""

    pixels: Array
    left: float
    top: float
    advance: float


@dataclass(frozen=True)
class Face:
    """One font with one style of figures. `weight` is its share of the training lines."""

    glyphs: dict[str, Glyph]
    weight: float

    @property
    def is_typewriter(self) -> bool:
        return self.glyphs["i"].advance > 0.7 * self.glyphs["n"].advance

    @property
    def has_old_style_figures(self) -> bool:
        return len(self.glyphs["0"].pixels) < 0.85 * SIZE


def load_faces(folder: Path) -> list[Face]:
    """All the faces. Packages that are not yet in `folder` are fetched with apt-get and npm."""
    packages = tomllib.loads(Path(__file__).with_name("fonts.toml").read_text(encoding="utf-8"))
    faces: list[Face] = []
    for name, package in packages.items():
        unpacked = _unpack(name, package["version"], package["sha256"], folder)
        for file, weight in package["faces"].items():
            styles = list(_figure_styles(next(unpacked.rglob(file))))
            faces += [Face(glyphs, weight / (1 + bool(n))) for n, glyphs in enumerate(styles)]
    return faces


def _unpack(name: str, version: str, sha256: str, folder: Path) -> Path:
    stem = name.removeprefix("@").replace("/", "-")
    if name.startswith("@"):
        archive, fetch = f"{stem}-{version}.tgz", ["npm", "pack", "--silent", f"{name}@{version}"]
        unpack = ["tar", "xzf", archive, "-C", stem]
    else:
        archive, fetch = f"{name}_{version}_all.deb", ["apt-get", "download", f"{name}={version}"]
        unpack = ["dpkg-deb", "-x", archive, stem]
    (folder / stem).mkdir(parents=True, exist_ok=True)
    if not (folder / archive).exists():
        subprocess.run(fetch, cwd=folder, check=True)
    check_sha256((folder / archive).read_bytes(), sha256, str(folder / archive))
    subprocess.run(unpack, cwd=folder, check=True)
    return folder / stem


def _figure_styles(file: Path) -> Iterator[dict[str, Glyph]]:
    """The font's glyphs with its usual figures, then with its old-style or lining ones if it has others."""
    font = TTFont(file)
    names = {c: name for c in _CHARACTERS if (name := font.getBestCmap().get(ord(c)))}
    outlines = freetype.Face(str(file))
    others = (_substitutions(font, feature) for feature in ("onum", "lnum"))
    for swaps in [{}, *(other for other in others if names["8"] in other)]:
        ids = {
            c: font.getGlyphID(swaps.get(name, name) if c.isdigit() else name) for c, name in names.items()
        }
        outlines.set_pixel_sizes(0, 200)
        outlines.set_pixel_sizes(0, round(200 * SIZE / len(_draw(outlines, ids["8"]).pixels)))
        glyphs = {character: _draw(outlines, index) for character, index in ids.items()}
        yield {character: glyph for character, glyph in glyphs.items() if glyph.pixels.any()}


def _substitutions(font: TTFont, feature: str) -> dict[str, str]:
    if "GSUB" not in font or not font["GSUB"].table.FeatureList:
        return {}
    table = font["GSUB"].table
    return {
        old: new
        for record in table.FeatureList.FeatureRecord
        if record.FeatureTag == feature
        for index in record.Feature.LookupListIndex
        for part in table.LookupList.Lookup[index].SubTable
        for old, new in getattr(part, "mapping", {}).items()
    }


def _draw(outlines: freetype.Face, index: int) -> Glyph:
    outlines.load_glyph(index, freetype.FT_LOAD_RENDER | freetype.FT_LOAD_NO_HINTING)
    slot = outlines.glyph
    pixels = np.array(slot.bitmap.buffer, np.uint8).reshape(slot.bitmap.rows, slot.bitmap.pitch)
    return Glyph(pixels, slot.bitmap_left, slot.bitmap_top, slot.advance.x / 64)
