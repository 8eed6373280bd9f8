"""Trains the number recogniser on synthetic lines, and writes it as ONNX.

    python -m training.train_numbers

The seed fixes every line and every initial weight. See docs/recogniser.md.
"""

import argparse
import time
from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

import cv2
import numpy as np
import onnx
import torch
from torch import Tensor, nn

from braketables.read.scan.boxes import Array
from braketables.read.scan.text.networks import GAP, NUMBER_VIEW, NUMBERS, join
from training.contents import ALPHABET, label, random_content
from training.fonts import Face, load_faces
from training.founts import Fount
from training.wear import Press

Example = tuple[Array, str]

# A batch is as many lines as fit into this many steps: about 45.
_BATCH_STEPS = 1152
_LINES_PER_FOUNT = 8
# Making a line costs half as much as learning from it, so half of each batch is drawn from recent lines.
_REMEMBERED = 100_000
_CHANNELS = 128
_MATRIX_RATE, _OTHER_RATE, _WEIGHT_DECAY = 0.008, 0.002, 0.03
_WARM_UP_STEPS = 100
# The share of the steps, at the end, over which the learning rate falls to nothing.
_COOLING = 0.6
_REPORT_EVERY = 500


def _layer(inputs: int, outputs: int, kernel: int | tuple[int, int], **options: object) -> nn.Sequential:
    convolution = nn.Conv2d(inputs, outputs, kernel, bias=False, **options)
    return nn.Sequential(convolution, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


class Recogniser(nn.Module):
    """Convolutions over the image, then along the line. It gives one step for every four pixel columns."""

    def __init__(self) -> None:
        super().__init__()
        self.shapes = nn.Sequential(
            _layer(1, 32, 5, stride=2, padding=2),
            _layer(32, 64, 3, stride=2, padding=1),
            _layer(64, 64, 3, padding=1),
            _layer(64, 96, 3, stride=(2, 1), padding=1),
            _layer(96, _CHANNELS, (NUMBER_VIEW.height // 8, 1)),
        )
        self.context = nn.ModuleList(
            _layer(_CHANNELS, _CHANNELS, (1, 3), padding=(0, reach), dilation=(1, reach))
            for reach in (1, 2, GAP, 1)
        )
        self.classes = nn.Conv2d(_CHANNELS, 1 + len(ALPHABET), 1)

    def forward(self, darkness: Tensor, mask: Tensor) -> tuple[Tensor, Tensor]:
        """From joined strips to the log-probability of each class at each step, and its features."""
        x = self.shapes(darkness[None, None].float() / 255) * mask
        for layer in self.context:
            x = x + layer(x) * mask
        return self.classes(x)[0, :, 0].T.log_softmax(1), x[0, :, 0].T


class Muon(torch.optim.Optimizer):
    """Momentum whose update is made orthogonal. torch.optim.Muon takes no convolution kernels."""

    def __init__(self, kernels: list[Tensor]) -> None:
        super().__init__(kernels, {"lr": _MATRIX_RATE})

    @torch.no_grad()
    def step(self) -> None:
        rate = self.param_groups[0]["lr"]
        for kernel in self.param_groups[0]["params"]:
            momentum = self.state[kernel].setdefault("momentum", torch.zeros_like(kernel))
            momentum.lerp_(kernel.grad, 0.07)
            x = kernel.grad.lerp(momentum, 0.93).flatten(1)
            x = x / (x.norm() + 1e-7)
            # A Newton-Schulz iteration that takes every singular value to about 1.
            for _ in range(4):
                square = x @ x.T
                x = 3.4445 * x + (-4.775 * square + 2.0315 * square @ square) @ x
            kernel.mul_(1 - rate * _WEIGHT_DECAY).sub_(x.view(kernel.shape), alpha=rate)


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


def _rate(step: int, steps: int) -> float:
    return min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _COOLING)


def train(model: Recogniser, stream: Iterator[Example], steps: int) -> None:
    kernels = [layer[0].weight for layer in (*model.shapes[1:], *model.context)]
    others = [weight for weight in model.parameters() if all(weight is not kernel for kernel in kernels)]
    optimisers = [Muon(kernels), torch.optim.AdamW(others, _OTHER_RATE, weight_decay=0)]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda step: _rate(step, steps)) for each in optimisers
    ]
    total = 0.0
    for step, batch in zip(range(1, steps + 1), batches(stream), strict=False):
        model.zero_grad()
        value = loss(model, batch)
        value.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 5)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        total += value.item()
        if step % _REPORT_EVERY == 0:
            print(f"step {step}: loss {total / _REPORT_EVERY:.3f}, {time.process_time():.0f} s", flush=True)
            total = 0.0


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
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--fonts", type=Path, default=Path("build/fonts"), help="where to keep font packages")
    parser.add_argument("--out", type=Path, default=NUMBERS.file)
    parser.add_argument("--steps", type=int, default=38_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    # Threads would change the order of sums, and with it the result.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(0)
    torch.manual_seed(arguments.seed)
    model = Recogniser().to(memory_format=torch.channels_last)
    train(model, examples(load_faces(arguments.fonts), Random(arguments.seed)), arguments.steps)
    export(model, arguments.out)


if __name__ == "__main__":
    main()
