"""An ONNX model that is shipped with the reader."""

import threading
from functools import cached_property
from pathlib import Path

import onnxruntime


class Network:
    """It is loaded on first use."""

    def __init__(self, file: Path) -> None:
        self.file = file
        self._session: onnxruntime.InferenceSession | None = None
        self._loading = threading.Lock()

    @property
    def session(self) -> onnxruntime.InferenceSession:
        with self._loading:
            if self._session is None:
                options = onnxruntime.SessionOptions()
                # Whole batches side by side use the cores better than threads within these small layers.
                options.intra_op_num_threads = 1
                options.enable_mem_pattern = False
                options.log_severity_level = 3
                self._session = onnxruntime.InferenceSession(
                    self.file.read_bytes(), options, providers=["CPUExecutionProvider"]
                )
            return self._session

    @cached_property
    def alphabet(self) -> str:
        """The characters of the classes from 1 on. Class 0 is CTC's blank."""
        return self.session.get_modelmeta().custom_metadata_map["alphabet"]
