"""The first reader: PP-OCRv6's recogniser, in the compact form made by `benchmarks.scans.build_model`."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np
import onnxruntime

from braketables.read.scan.boxes import Array

MODEL = Path(__file__).with_name("words.onnx")
# Small enough for a batch's activations to stay in the processor's cache.
_BATCH_PIXELS = 32 * 1000
_LOADING = threading.Lock()


def alphabet() -> list[str]:
    """The network's output classes. The first is CTC's blank."""
    return ["", *_session().get_modelmeta().custom_metadata_map["alphabet"]]


def run_network(strips: Sequence[Array], threads: int = 1) -> list[Array]:
    """For each darkness image of a line, the probability of each class at every eighth pixel column.

    Only strips of one shape share a batch, so a strip's result never depends on the others.
    """
    session = _session()
    by_shape = defaultdict(list)
    for index, strip in enumerate(strips):
        by_shape[strip.shape].append(index)
    batches = []
    for (height, width), indices in by_shape.items():
        count = max(1, _BATCH_PIXELS // (height * width))
        batches += [indices[start : start + count] for start in range(0, len(indices), count)]

    def run(batch: list[int]) -> Array:
        return session.run(None, {"grey": ~np.stack([strips[index] for index in batch])[..., None]})[0]

    if threads > 1 and len(batches) > 1:
        with ThreadPoolExecutor(threads) as pool:
            outputs = list(pool.map(run, batches))
    else:
        outputs = [run(batch) for batch in batches]
    results = {
        i: row
        for batch, output in zip(batches, outputs, strict=True)
        for i, row in zip(batch, output, strict=True)
    }
    return [results[index] for index in range(len(strips))]


def _session() -> onnxruntime.InferenceSession:
    with _LOADING:
        return _load()


@cache
def _load() -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # Whole batches side by side use the cores better than threads within these small layers.
    options.intra_op_num_threads = 1
    options.enable_mem_pattern = False
    options.log_severity_level = 3
    return onnxruntime.InferenceSession(MODEL.read_bytes(), options, providers=["CPUExecutionProvider"])
