"""What the kinds of cylinder table have in common as a `Kind`."""

from functools import partial

from braketables.kinds.cylinders.catalogue import model_rows
from braketables.kinds.cylinders.derivation import derive_model, derive_spring
from braketables.kinds.kind import Kind

CylinderKind = partial(
    Kind,
    derives={"spring_forces": derive_spring, "cylinder_models": derive_model},
    # A table may print them in each of a cylinder's rows, and `cylinders` shows the best printing.
    spare_fields=("diameter", "area"),
    joins={"cylinder_models": model_rows},
)
