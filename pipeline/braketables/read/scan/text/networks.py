"""Running the two recognisers. Each gives, at every step along a line, a probability for each class."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from braketables.read.scan.boxes import Array
from braketables.read.scan.network import Network
from braketables.read.scan.text.decoding import without_variants
from braketables.read.scan.text.line import Line, View

NUMBER_VIEW = View(height=32, above=1, beside=6, stretch=0.85, step=4)
# PP-OCR was trained on 48 pixels. It reads print as well at 32, in half the time.
_WORD_VIEW = View(height=32, above=2, beside=4, stretch=1.0, step=8)
# Blank steps between joined strips: as many as one layer of the number recogniser reaches.
GAP = 4
# In pixel columns. Small enough for a batch's activations to stay in the processor's cache.
_BATCH_WIDTH = 1000
_Output = TypeVar("_Output")


class Steps(NamedTuple):
    """The number recogniser's output for a line: at each step, the classes and the layer before them."""

    probabilities: Array
    features: Array


NUMBERS, WORDS = (Network(Path(__file__).with_name(name)) for name in ("numbers.onnx", "words.onnx"))


def join(strips: Sequence[Array]) -> tuple[Array, Array, list[slice]]:
    """The strips end to end, a mask that is 0 at the steps between them, and the steps of each.

    The number recogniser applies the mask after each layer, so that no strip affects its neighbours.
    """
    step = NUMBER_VIEW.step
    ends = np.cumsum([strip.shape[1] // step + GAP for strip in strips]).tolist()
    places = [slice(start + GAP, end) for start, end in zip([0, *ends], ends, strict=False)]
    joined = np.zeros((NUMBER_VIEW.height, (ends[-1] + GAP) * step), np.uint8)
    mask = np.zeros(ends[-1] + GAP, np.float32)
    for strip, place in zip(strips, places, strict=True):
        joined[:, place.start * step : place.stop * step], mask[place] = strip, 1
    return joined, mask, places


def run_numbers(lines: Sequence[Line], threads: int) -> list[Steps]:
    def run(strips: list[Array]) -> list[Steps]:
        joined, mask, places = join(strips)
        logarithms, features = NUMBERS.session.run(None, {"darkness": joined, "mask": mask})
        probabilities = without_variants(np.exp(logarithms), NUMBERS.alphabet)
        return [Steps(probabilities[place], features[place]) for place in places]

    return _in_batches(run, [line.strip(NUMBER_VIEW) for line in lines], threads, mix_widths=True)


def run_words(lines: Sequence[Line], threads: int) -> list[Array]:
    """For each line, the probability of each class at every eighth pixel column."""

    def run(strips: list[Array]) -> list[Array]:
        return list(WORDS.session.run(None, {"grey": ~np.stack(strips)[..., None]})[0])

    return _in_batches(run, [line.strip(_WORD_VIEW) for line in lines], threads, mix_widths=False)


def _in_batches(
    run: Callable[[list[Array]], list[_Output]], strips: list[Array], threads: int, *, mix_widths: bool
) -> list[_Output]:
    groups: dict[tuple[int, int], list[int]] = defaultdict(list)
    filled: dict[int, int] = defaultdict(int)
    for index, strip in enumerate(strips):
        kind = 0 if mix_widths else strip.shape[1]
        groups[kind, filled[kind] // _BATCH_WIDTH].append(index)
        filled[kind] += strip.shape[1]
    batches = [[strips[index] for index in group] for group in groups.values()]
    if threads > 1 and len(batches) > 1:
        with ThreadPoolExecutor(threads) as pool:
            outputs = list(pool.map(run, batches))
    else:
        outputs = [run(batch) for batch in batches]
    found: dict[int, _Output] = {}
    for group, output in zip(groups.values(), outputs, strict=True):
        found.update(zip(group, output, strict=True))
    return [found[index] for index in range(len(strips))]
