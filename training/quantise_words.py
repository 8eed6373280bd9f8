"""Makes the word recogniser from the PP-OCRv6 recogniser in the `rapidocr` wheel.

    python -m training.quantise_words

Nothing is trained. The weights are PP-OCRv6's, with four changes that make it several times faster:
the convolutions work on 8-bit integers, the input is one grey channel, its height is free, and the
output has only Latin letters, digits and signs. The integer ranges come from seeded synthetic text.
"""

import argparse
import random
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import cv2
import numpy as np
import onnx
import onnxruntime
from onnx import TensorProto, helper, numpy_helper
from PIL import Image, ImageDraw

from benchmarks.synthetic.fonts import FONTS, load_font
from benchmarks.synthetic.page import PROSE
from braketables.read.scan.boxes import Array
from braketables.read.scan.text.networks import WORDS
from training.checksums import check_sha256

_SOURCE = "rapidocr/models/PP-OCRv6_rec_small.onnx"
_SOURCE_SHA256 = "6f327246b50388f3c176ae304bd95767ea6dc0c9ae92153ef8cbe210b3c14884"
# Of the prose and the font files from which the sample text is made.
_SAMPLES_SHA256 = "b20666d0cb72c3d748904c1dd5772213eef23b04c896e5e6cb7798b2a6b4d555"
_SIGNS = "–—−„“”‚‘’″′…†‡‰⅓⅔⅛⅜⅝⅞≤≥→œŒ"
# Seven bits, because x86 processors without VNNI overflow when they add products of eight.
_WEIGHT_LIMIT = 63
_EXTENSIONS = "com.microsoft"


class Source:
    """The original graph, and the largest values that its tensors take on sample text."""

    def __init__(self) -> None:
        original = Path(str(distribution("rapidocr").locate_file(_SOURCE))).read_bytes()
        check_sha256(original, _SOURCE_SHA256, _SOURCE)
        fonts = (Path(load_font(name, 40, bold=bold).path) for name in FONTS for bold in (False, True))
        samples = b"".join([PROSE.encode(), *(font.read_bytes() for font in fonts)])
        check_sha256(samples, _SAMPLES_SHA256, "the sample text with its fonts")
        self.model = onnx.load_from_string(original)
        self.constants = {t.name: numpy_helper.to_array(t) for t in self.model.graph.initializer}
        same: dict[str, str] = {}
        self.nodes = []
        for each in self.model.graph.node:
            node = onnx.NodeProto.FromString(each.SerializeToString())
            node.input[:] = [same.get(name, name) for name in node.input]
            if node.op_type == "Identity":
                same[node.output[0]] = node.input[0]
            else:
                self.nodes.append(node)
        self.neck = next(i for i, node in enumerate(self.nodes) if node.op_type == "AveragePool")
        self.peaks = self._measure()

    def _measure(self) -> dict[str, Array]:
        backbone = self.nodes[: self.neck]
        names = [node.output[0] for node in backbone if node.op_type in ("Add", "Mul", "Relu", "Concat")]
        graph = helper.make_graph(
            backbone,
            "backbone",
            [helper.make_tensor_value_info("x", TensorProto.FLOAT, None)],
            [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in names],
            [t for t in self.model.graph.initializer if any(t.name in node.input for node in backbone)],
        )
        model = helper.make_model(graph, opset_imports=self.model.opset_import, ir_version=8)
        session = onnxruntime.InferenceSession(model.SerializeToString())
        rng = random.Random(0)
        seen: dict[str, list[Array]] = {name: [] for name in names}
        for _ in range(400):
            x = np.repeat(_sample(rng)[None, None] / np.float32(127.5) - 1, 3, axis=1)
            for name, value in zip(names, session.run(None, {"x": x}), strict=True):
                seen[name].append(abs(value).max(axis=(0, 2, 3)))
        return {name: np.percentile(peaks, 99, axis=0) for name, peaks in seen.items()}

    def layer(self, index: int) -> tuple[Array, Array, dict[str, Any]]:
        """Weights, bias and attributes of the convolution at `index`."""
        conv, add = self.nodes[index : index + 2]
        attributes = {a.name: helper.get_attribute_value(a) for a in conv.attribute}
        return self.constants[conv.input[1]], self.constants[add.input[1]].ravel(), attributes

    def peak(self, *indices: int) -> Array:
        """Per channel, pulled toward the largest so that a channel that the samples left quiet has room."""
        peak = np.max([self.peaks[self.nodes[index].output[0]] for index in indices], axis=0)
        return np.maximum(peak, 0.15 * peak.max()) * 1.1


def _sample(rng: random.Random) -> Array:
    number = f"{rng.uniform(0, 10 ** rng.randint(1, 6)):,.{rng.randint(0, 3)}f}"
    text = number if rng.random() < 0.65 else " ".join(rng.sample(PROSE.split(), rng.randint(1, 2)))
    font = load_font(rng.choice(FONTS), rng.randint(40, 52), bold=rng.random() < 0.3)
    image = Image.new("L", (round(font.getlength(text)) + 12, 48), 255)
    ImageDraw.Draw(image).text((6, 40), text, rng.randint(0, 50), font, anchor="ls")
    grey = cv2.GaussianBlur(np.asarray(image), (0, 0), rng.uniform(0.3, 1.6))
    height = rng.choice((32, 48))
    return cv2.resize(grey, (max(16, round(image.width * height / 48 * rng.uniform(0.8, 1.2))), height))


class Builder:
    """Writes the integer graph, channels last. A stored value times its channel's step is the real one."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []
        self.one = self.constant(1, np.float32)
        self.zero, self.middle = self.constant(0, np.uint8), self.constant(128, np.uint8)
        self.signed_zero = self.constant(0, np.int8)

    def constant(self, value: Any, kind: type = np.float32) -> str:
        self.constants.append(numpy_helper.from_array(np.asarray(value, kind), f"c{len(self.constants)}"))
        return self.constants[-1].name

    def add(self, operator: str, *inputs: str, **attributes: Any) -> str:
        self.nodes.append(helper.make_node(operator, inputs, [f"t{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def _integers(self, weights: Array, step: Array, limit: int = _WEIGHT_LIMIT) -> tuple[Array, Array]:
        depthwise = weights.shape[1] == 1 and len(step) > 1
        weights = weights * (step[:, None, None, None] if depthwise else step[None, :, None, None])
        unit = np.maximum(abs(weights).max(axis=(1, 2, 3)), 1e-8) / (127 if depthwise else limit)
        return np.round(weights / unit[:, None, None, None]), unit

    def conv(self, index: int, x: str, zero: str, step: Array, new_zero: str, new_step: Array) -> str:
        weights, bias, attributes = self.source.layer(index)
        if index == 0:
            weights = weights.sum(axis=1, keepdims=True)
        integers, unit = self._integers(weights, step)
        inputs = [x, self.one, zero, self.constant(integers, np.int8), self.constant(unit / new_step)]
        inputs += [self.signed_zero, self.one, new_zero, self.constant(np.round(bias / unit), np.int32)]
        return self.add("QLinearConv", *inputs, domain=_EXTENSIONS, channels_last=1, **attributes)

    def stem(self) -> tuple[str, Array]:
        first, second, third, fourth, fifth = (self.source.peak(i) / 255 for i in (2, 5, 8, 13, 16))
        x = self.conv(0, "grey", self.middle, np.array([1 / 127.5]), self.zero, first)
        side = self.conv(
            6, self.conv(3, x, self.zero, first, self.zero, second), self.zero, second, self.zero, third
        )
        pool = self.add("NhwcMaxPool", x, domain=_EXTENSIONS, kernel_shape=[2, 2], auto_pad="SAME_UPPER")
        x = self.add("Concat", pool, side, axis=3)
        x = self.conv(11, x, self.zero, np.concatenate([first, third]), self.zero, fourth)
        return self.conv(14, x, self.zero, fourth, self.zero, fifth), fifth

    def block(self, index: int, x: str, zero: str, step: Array) -> tuple[int, str, Array]:
        """Depthwise filter, optional channel gate, then two pointwise layers around a GELU."""
        nodes = self.source.nodes
        gated = nodes[index + 2].op_type == "ReduceMean"
        expand = index + (10 if gated else 2)
        project = expand + 7
        residual = nodes[project + 2].op_type == "Add"
        mixed_step = self.source.peak(index + 1) / 127
        x = self.conv(index, x, zero, step, self.middle, mixed_step)
        if gated:
            gated_step = self.source.peak(expand - 1) / 127
            x, mixed_step = self._gate(index + 3, x, mixed_step, gated_step), gated_step

        weights, bias, _ = self.source.layer(expand)
        integers, unit = self._integers(weights, mixed_step)
        inputs = [
            x,
            self.constant(integers[:, :, 0, 0].T, np.int8),
            self.one,
            self.constant(unit),
            self.middle,
        ]
        hidden = self.add(
            "MatMulIntegerToFloat", *inputs, self.signed_zero, self.constant(bias), domain=_EXTENSIONS
        )
        hidden = self.add("Gelu", hidden, domain=_EXTENSIONS)
        hidden_step = (np.percentile(self.source.peak(project - 1), 99) + 0.17) / 255
        hidden_zero = self.constant(np.ceil(0.17 / hidden_step), np.uint8)
        hidden = self.add("QuantizeLinear", hidden, self.constant(hidden_step), hidden_zero)

        steps = np.full(len(bias), hidden_step)
        if not residual:
            out_step = self.source.peak(project + 1) / 127
            return (
                project + 2,
                self.conv(project, hidden, hidden_zero, steps, self.middle, out_step),
                out_step,
            )
        # The sum needs one ratio of steps for all channels.
        change, total = (np.percentile(self.source.peak(project + k) / 127 / mixed_step, 95) for k in (1, 2))
        hidden = self.conv(project, hidden, hidden_zero, steps, self.middle, change * mixed_step)
        inputs = [x, self.one, self.middle, hidden, self.constant(change), self.middle, self.constant(total)]
        return (
            project + 3,
            self.add("QLinearAdd", *inputs, self.middle, domain=_EXTENSIONS),
            total * mixed_step,
        )

    def _gate(self, index: int, x: str, step: Array, new_step: Array) -> str:
        real = self.add("DequantizeLinear", x, self.one, self.middle)
        inputs = [x, self.one, self.middle, self.one, self.middle]
        mean = self.add("QLinearGlobalAveragePool", *inputs, domain=_EXTENSIONS, channels_last=1)
        gate = self.add("DequantizeLinear", mean, self.one, self.middle)
        for at, scale in ((index, step[:, None]), (index + 3, 1)):
            weights, bias, _ = self.source.layer(at)
            gate = self.add("MatMul", gate, self.constant(weights[:, :, 0, 0].T * scale))
            gate = self.add("Add", gate, self.constant(bias))
            gate = self.add("Relu", gate) if at == index else self.add("HardSigmoid", gate, alpha=1 / 6)
        gate = self.add("Mul", gate, self.constant(step / new_step))
        return self.add("QuantizeLinear", self.add("Mul", real, gate), self.one, self.middle)

    def build(self) -> onnx.ModelProto:
        source = self.source
        x, step = self.stem()
        index, zero = 17, self.zero
        while index < source.neck:
            index, x, step = self.block(index, x, zero, step)
            zero = self.middle
        x = self.add("ReduceMean", self.add("DequantizeLinear", x, self.one, self.middle), axes=[1])
        x = self.add("Transpose", self.add("Mul", x, self.constant(step)), perm=[0, 3, 1, 2])
        self.add("AveragePool", x, kernel_shape=[1, 2], strides=[1, 2])
        self.nodes[-1].output[0] = source.nodes[source.neck].output[0]

        characters = ["", *source.model.metadata_props[0].value.splitlines(), " "]
        kept = [
            i for i, c in enumerate(characters) if not c or (len(c) == 1 and (ord(c) < 256 or c in _SIGNS))
        ]
        neck = source.nodes[source.neck + 1 :]
        for name, value in source.constants.items():
            if any(name in node.input for node in neck):
                narrowed = value[..., kept] if value.shape[-1:] == (len(characters),) else value
                self.constants.append(numpy_helper.from_array(narrowed, name))
        graph = helper.make_graph(
            self.nodes + neck,
            "recogniser",
            [helper.make_tensor_value_info("grey", TensorProto.UINT8, ["batch", "height", "width", 1])],
            [
                helper.make_tensor_value_info(
                    neck[-1].output[0], TensorProto.FLOAT, ["batch", "step", len(kept)]
                )
            ],
            self.constants,
        )
        opsets = [helper.make_opsetid("", 11), helper.make_opsetid(_EXTENSIONS, 1)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=8)
        helper.set_model_props(model, {"alphabet": "".join(characters[i] for i in kept)})
        return model


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--out", type=Path, default=WORDS.file)
    onnx.save(Builder(Source()).build(), parser.parse_args().out)


if __name__ == "__main__":
    main()
