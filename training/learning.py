"""What the training of the models shares: a kind of layer, the optimisers and the command line."""

import argparse
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

import cv2
import torch
from torch import Tensor, nn

_MATRIX_RATE, _OTHER_RATE, _WEIGHT_DECAY = 0.008, 0.002, 0.03
_WARM_UP_STEPS = 100
# The share of the steps, at the end, over which the learning rate falls to nothing.
_COOLING = 0.6
_REPORT_EVERY = 500


def convolution(inputs: int, outputs: int, kernel: int | tuple[int, int], **options: object) -> nn.Sequential:
    filters = nn.Conv2d(inputs, outputs, kernel, bias=False, **options)
    return nn.Sequential(filters, nn.BatchNorm2d(outputs), nn.ReLU(inplace=True))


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


def _rate(step: int, steps: int) -> float:
    return min((step + 1) / _WARM_UP_STEPS, 1, (1 - step / steps) / _COOLING)


def train(model: nn.Module, hidden: Iterable[nn.Sequential], losses: Iterator[Tensor], steps: int) -> None:
    """Takes a step for each of the `losses`. `hidden` are the layers between the first and the last."""
    kernels = [each[0].weight for each in hidden]
    others = [weight for weight in model.parameters() if all(weight is not kernel for kernel in kernels)]
    optimisers = [Muon(kernels), torch.optim.AdamW(others, _OTHER_RATE, weight_decay=0)]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(each, lambda step: _rate(step, steps)) for each in optimisers
    ]
    total = 0.0
    for step, value in zip(range(1, steps + 1), losses, strict=False):
        model.zero_grad()
        value.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 5)
        for stepper in (*optimisers, *schedules):
            stepper.step()
        total += value.item()
        if step % _REPORT_EVERY == 0:
            print(f"step {step}: loss {total / _REPORT_EVERY:.3f}, {time.process_time():.0f} s", flush=True)
            total = 0.0


def start(description: str | None, out: Path, steps: int) -> argparse.Namespace:
    """Reads the command line, and makes the run repeatable."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--fonts", type=Path, default=Path("build/fonts"), help="where to keep font packages")
    parser.add_argument("--out", type=Path, default=out)
    parser.add_argument("--steps", type=int, default=steps)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    # Threads would change the order of sums, and with it the result.
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(0)
    torch.manual_seed(arguments.seed)
    return arguments
