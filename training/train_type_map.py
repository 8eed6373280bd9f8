"""Trains the network that maps the direction and size of a page's type, and writes it as ONNX.

    python -m training.train_type_map

The seed fixes every page and every initial weight. See docs/recogniser.md.
"""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from random import Random

import cv2
import numpy as np
import torch
from torch import Tensor, nn

from braketables.read.scan.boxes import Array
from braketables.read.scan.page.paper import darkness
from braketables.read.scan.page.type_map import BEST_SIZE, CELL, TYPE_MAP
from training.book_pages.pages import make_page
from training.book_pages.scanning import Scan
from training.book_pages.type import FIGURES, SIDEWAYS
from training.fonts import Face, load_faces
from training.learning import convolution, start, train

# A picture, and for each of its cells the share of each class, and the logarithm of its size.
Example = tuple[Array, Array, Array]

# No text; level words and sideways words; level numbers and sideways numbers.
_CLASSES = 5
_SIDE, _BATCH = 144, 24
# Far from the seeds of the pages on which the reader is measured.
_FIRST_PAGE = 1_000_000
# A page takes long to make, so it serves for many steps among the most recent ones.
_STEPS_PER_PAGE, _REMEMBERED = 16, 300


class TypeMapper(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            convolution(1, 16, 5, stride=2, padding=2),
            convolution(16, 32, 3, stride=2, padding=1),
            convolution(32, 48, 3, stride=2, padding=1),
        )
        self.context = nn.ModuleList(
            convolution(48, 48, 3, padding=reach, dilation=reach) for reach in (1, 2)
        )
        self.answers = nn.Conv2d(48, _CLASSES + 1, 1)

    def forward(self, pictures: Tensor) -> tuple[Tensor, Tensor]:
        """For each cell, the log-probabilities of the classes and the logarithm of the size."""
        x = self.shapes(pictures[:, None].float() / 255)
        for layer in self.context:
            x = x + layer(x)
        x = self.answers(x)
        return x[:, :_CLASSES].log_softmax(1), x[:, _CLASSES] / 4 + math.log(BEST_SIZE)


def _piece(page: Scan, rng: Random) -> tuple[Array, Array, Array]:
    """A turned square of a page at some scale: its darkness, and each pixel's class and size."""
    sample = page.types[::16, ::16]
    # Columns of numbers are the hardest: their digits line up both ways.
    places = np.flatnonzero(sample >= min(rng.choices((0, 1, FIGURES), (2, 3, 5))[0], sample.max()))
    y, x = divmod(int(places[rng.randrange(len(places))]), sample.shape[1])
    size = float(sample[y, x] % SIDEWAYS or np.median(sample[sample > 0] % SIDEWAYS)) * page.scale
    low, high = (0.5, 1.7) if rng.random() < 0.75 else (0.2, 4.5)
    zoom = BEST_SIZE * math.exp(rng.uniform(math.log(low), math.log(high))) / size
    stretch, angle = math.exp(rng.gauss(0, 0.09)), rng.gauss(0, 1) if rng.random() < 0.9 else rng.gauss(0, 7)
    shape = (round(_SIDE / zoom / stretch), round(_SIDE / zoom))
    move = cv2.getRotationMatrix2D((16 * x, 16 * y), angle, 1)
    move[:, 2] += np.multiply(shape, (rng.uniform(0.2, 0.8), rng.uniform(0.2, 0.8))) - (16 * x, 16 * y)
    dark = cv2.resize(cv2.warpAffine(page.grey, move, shape), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    move *= np.divide(_SIDE, shape)[:, None]
    types, turns = cv2.warpAffine(page.types, move, (_SIDE, _SIDE), flags=cv2.INTER_NEAREST), rng.randrange(4)
    classes = np.where(types > 0, 1 + (types // SIDEWAYS ^ turns % 2), 0).astype(np.uint8)
    sizes = np.log(np.maximum(types % SIDEWAYS, 1) * np.float32(page.scale * zoom))
    return tuple(np.rot90(each, turns).copy() for each in (dark, classes, sizes))


def _texture(rng: Random) -> Array:
    """Halftone, grain or hatching, which is no text."""
    if rng.random() < 0.5:
        lines, pitch, width = (
            np.zeros((3 * _SIDE, 3 * _SIDE), np.uint8),
            rng.uniform(6, 40),
            rng.randint(1, 5),
        )
        for angle in (rng.uniform(0, 180) for _ in range(rng.choice((1, 1, 2)))):
            centre = (rng.randint(-500, 900), rng.randint(-500, 900))
            squeeze = rng.choice((1, 20))
            for radius in np.arange(0, rng.uniform(200, 1200), pitch).astype(int).tolist():
                cv2.ellipse(lines, centre, (radius * squeeze, radius), angle, 0, 360, 255, width)
        return cv2.resize(lines, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    noise = np.random.default_rng(rng.getrandbits(32)).standard_normal((_SIDE, _SIDE), np.float32)
    field = cv2.GaussianBlur(noise, (0, 0), rng.uniform(0.4, 6), sigmaY=rng.uniform(0.4, 6))
    return ((field / field.std() - rng.uniform(-1, 2)) * rng.uniform(60, 400)).clip(0, 255).astype(np.uint8)


def _example(pages: Sequence[Scan], rng: Random) -> Example:
    dark, classes, sizes = _piece(rng.choice(pages), rng)
    if rng.random() < 0.3:
        # Beside other type, or beside a picture.
        other = _piece(rng.choice(pages), rng) if rng.random() < 0.6 else (_texture(rng), 0 * classes, sizes)
        edge, turns = rng.randrange(_SIDE // 4, _SIDE * 3 // 4), rng.randrange(4)
        for own, new in zip((dark, classes, sizes), other, strict=True):
            np.rot90(own, turns)[:edge] = np.rot90(new, turns)[:edge]
            np.rot90(own, turns)[edge : edge + CELL] = 0
    if rng.random() < 0.15:
        dark = cv2.addWeighted(dark, 1, _texture(rng), rng.uniform(0, 0.35), 0)
    if rng.random() < 0.3:
        dark = cv2.GaussianBlur(dark, (0, 0), rng.uniform(0.3, 0.8))
    dark = cv2.convertScaleAbs(dark, alpha=rng.uniform(0.55, 1.35))

    def by_cell(values: Array) -> Array:
        return cv2.resize(
            values.astype(np.float32), None, fx=1 / CELL, fy=1 / CELL, interpolation=cv2.INTER_AREA
        )

    shares = np.stack([by_cell(classes == each) for each in range(_CLASSES)])
    return dark, shares, by_cell(sizes * (classes > 0)) / np.maximum(1 - shares[0], 1e-3)


def losses(model: TypeMapper, faces: Sequence[Face], rng: Random) -> Iterator[Tensor]:
    pages = deque[Scan](maxlen=_REMEMBERED)
    for seed in count(_FIRST_PAGE + rng.randrange(_FIRST_PAGE)):
        scan = make_page(faces, seed)[0]
        pages.append(scan._replace(grey=darkness(scan.grey)))
        for _ in range(_STEPS_PER_PAGE):
            batch = zip(*(_example(pages, rng) for _ in range(_BATCH)), strict=True)
            pictures, shares, sizes = (torch.from_numpy(np.stack(each)) for each in batch)
            chances, guesses = model(pictures)
            misjudged = nn.functional.smooth_l1_loss(guesses, sizes, reduction="none", beta=0.05)
            yield (4 * misjudged * (1 - shares[:, 0]) - (chances * shares).sum(1)).mean()


def export(model: TypeMapper, file: Path) -> None:
    torch.onnx.export(
        model.eval(),
        (torch.zeros((1, _SIDE, _SIDE), dtype=torch.uint8),),
        file,
        input_names=["darkness"],
        output_names=["log_probabilities", "log_sizes"],
        dynamic_axes={
            "darkness": {1: "height", 2: "width"},
            "log_probabilities": {2: "row", 3: "column"},
            "log_sizes": {1: "row", 2: "column"},
        },
        opset_version=13,
        dynamo=False,
    )


def main() -> None:
    arguments = start(__doc__, TYPE_MAP.file, steps=12_000)
    model = TypeMapper().to(memory_format=torch.channels_last)
    stream = losses(model, load_faces(arguments.fonts), Random(arguments.seed))
    train(model, [*model.shapes[1:], *model.context], stream, arguments.steps)
    export(model, arguments.out)


if __name__ == "__main__":
    main()
