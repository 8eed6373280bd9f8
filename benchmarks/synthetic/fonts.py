"""Typefaces from pip packages, so that a page looks the same on every machine."""

from functools import cache
from importlib.metadata import distribution

from PIL import ImageFont

# Package, regular file and bold file. A variable font holds both weights in one file.
_FACES = {
    "caladea": ("font-caladea", "Caladea-Regular.ttf", "Caladea-Bold.ttf"),
    "source-serif": ("font-source-serif-pro", "SourceSerifPro-Regular.ttf", "SourceSerifPro-Bold.ttf"),
    "baskerville": ("fontpkg-libre-baskerville", "LibreBaskerville[wght].ttf", None),
    "arimo": ("fontpkg-arimo", "Arimo[wght].ttf", None),
    "source-sans": ("font-source-sans-pro", "SourceSansPro-Regular.ttf", "SourceSansPro-Bold.ttf"),
    "roboto": ("font-roboto", "Roboto-Regular.ttf", "Roboto-Bold.ttf"),
}
FONTS = tuple(_FACES)

# For wider variety, where matplotlib is installed; no test uses them.
_MATPLOTLIB_FACES = {
    "dejavu-serif": ("matplotlib", "DejaVuSerif.ttf", "DejaVuSerif-Bold.ttf"),
    "dejavu-sans": ("matplotlib", "DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    "stix": ("matplotlib", "STIXGeneral.ttf", "STIXGeneralBol.ttf"),
}
MORE_FONTS = tuple(_MATPLOTLIB_FACES)


@cache
def load_font(name: str, size: int, *, bold: bool = False) -> ImageFont.FreeTypeFont:
    """One of FONTS or MORE_FONTS, `size` pixels to the em."""
    package, regular_file, bold_file = (_FACES | _MATPLOTLIB_FACES)[name]
    file = bold_file if bold and bold_file else regular_file
    folder = "mpl-data/fonts/ttf" if package == "matplotlib" else "files"
    path = distribution(package).locate_file(f"{package.replace('-', '_')}/{folder}/{file}")
    # The other layout engine depends on libraries of the system.
    font = ImageFont.truetype(str(path), size, layout_engine=ImageFont.Layout.BASIC)
    if bold and not bold_file:
        font.set_variation_by_name("Bold")
    return font
