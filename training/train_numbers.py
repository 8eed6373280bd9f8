"""Trains the number recogniser on synthetic lines, and writes it as ONNX.

    python -m training.train_numbers

The seed fixes every line and every initial weight. See docs/recogniser.md.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

import numpy as np
import onnx
import torch
from torch import Tensor, nn

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.networks import GAP, NUMBER_VIEW, NUMBERS, join
from training.contents import ALPHABET, label, random_content
from training.fonts import Face, load_faces
from training.founts import Fount
from training.learning import convolution, start, train
from training.wear import Press

Example = tuple[Array, str]

# A batch is as many lines as fit into this many steps: about 45.
_BATCH_STEPS = 1152
_LINES_PER_FOUNT = 8
# Making a line costs half as much as learning from it, so half of each batch is drawn from recent lines.
_REMEMBERED = 100_000
_CHANNELS = 128


class Recogniser(nn.Module):
    """Convolutions over the image, then along the line. It gives one step for every four pixel columns."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            convolution(1, 32, 5, stride=2, padding=2),
            convolution(32, 64, 3, stride=2, padding=1),
            convolution(64, 64, 3, padding=1),
            convolution(64, 96, 3, stride=(2, 1), padding=1),
            convolution(96, _CHANNELS, (NUMBER_VIEW.height // 8, 1)),
        )
        self.context = nn.ModuleList(
            convolution(_CHANNELS, _CHANNELS, (1, 3), padding=(0, reach), dilation=(1, reach))
            for reach in (1, 2, GAP, 1)
        )
        self.classes = nn.Conv2d(_CHANNELS, 1 + len(ALPHABET), 1)

    def forward(self, darkness: Tensor, mask: Tensor) -> tuple[Tensor, Tensor]:
        """From joined strips to the log-probability of each class at each step, and its features."""
        x = self.shapes(darkness[None, None].float() / 255) * mask
        for layer in self.context:
            x = x + layer(x) * mask
        return self.classes(x)[0, :, 0].T.log_softmax(1), x[0, :, 0].T


def examples(faces: Sequence[Face], rng: Random) -> Iterator[Example]:
    press, recent = Press(rng), deque[Example](maxlen=_REMEMBERED)
    while True:
        fount = Fount(faces, rng)
        for _ in range(_LINES_PER_FOUNT):
            content = random_content(rng)
            recent.append((press.line(content, fount).strip(NUMBER_VIEW), label(content)))
            yield recent[-1]
            yield rng.choice(recent)


def batches(stream: Iterator[Example]) -> Iterator[list[Example]]:
    batch: list[Example] = []
    used = GAP
    for example in stream:
        steps = example[0].shape[1] // NUMBER_VIEW.step + GAP
        if used + steps > _BATCH_STEPS:
            yield batch
            batch, used = [], GAP
        batch.append(example)
        used += steps


def loss(model: Recogniser, batch: list[Example]) -> Tensor:
    """The mean CTC loss of a line."""
    joined, mask, places = join([strip for strip, _ in batch])
    # With one width for all batches, the convolution library compiles its kernels once.
    spare = _BATCH_STEPS - len(mask)
    joined, mask = np.pad(joined, ((0, 0), (0, spare * NUMBER_VIEW.step))), np.pad(mask, (0, spare))
    output, _ = model(torch.from_numpy(joined), torch.from_numpy(mask))
    steps = [place.stop - place.start for place in places]
    at = torch.arange(max(steps))[:, None] + torch.tensor([place.start for place in places])
    targets = torch.tensor([1 + ALPHABET.index(character) for _, text in batch for character in text])
    lengths = [len(text) for _, text in batch]
    each = output[at.clamp(max=_BATCH_STEPS - 1)]
    return nn.functional.ctc_loss(each, targets, steps, lengths, reduction="none", zero_infinity=True).mean()


def export(model: Recogniser, file: Path) -> None:
    sample = tuple(map(torch.from_numpy, join([np.zeros((NUMBER_VIEW.height, 64), np.uint8)])[:2]))
    torch.onnx.export(
        model.eval(),
        sample,
        file,
        input_names=["darkness", "mask"],
        output_names=["log_probabilities", "features"],
        dynamic_axes={"darkness": {1: "width"}}
        | {name: {0: "step"} for name in ("mask", "log_probabilities", "features")},
        opset_version=13,
        dynamo=False,
    )
    exported = onnx.load(file)
    onnx.helper.set_model_props(exported, {"alphabet": ALPHABET})
    onnx.save(exported, file)


def main() -> None:
    arguments = start(__doc__, NUMBERS.file, steps=38_000)
    model = Recogniser().to(memory_format=torch.channels_last)
    stream = batches(examples(load_faces(arguments.fonts), Random(arguments.seed)))
    losses = (loss(model, batch) for batch in stream)
    train(model, [*model.shapes[1:], *model.context], losses, arguments.steps)
    export(model, arguments.out)


if __name__ == "__main__":
    main()
