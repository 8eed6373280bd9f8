"""The field registry: it feeds the Parquet schemas, the descriptor, the gate and the data dictionary."""

from dataclasses import dataclass, replace
from typing import Literal

from braketables.schema.status import Status

FieldType = Literal["string", "integer", "number", "boolean"]


@dataclass(frozen=True)
class Field:
    name: str
    type: FieldType
    description: str
    unit: str | None = None
    required: bool = False
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str
    key: str
    fields: tuple[Field, ...]
    # The columns that a reader wants first, for a view that has no room for all.
    main: tuple[str, ...] = ()

    @property
    def columns(self) -> list[str]:
        return [field.name for field in self.fields]


def _text(name: str, description: str, *choices: str) -> Field:
    return Field(name, "string", description, choices=choices)


def _number(name: str, description: str, unit: str | None = None) -> Field:
    return Field(name, "number", description, unit)


def _integer(name: str, description: str, unit: str | None = None) -> Field:
    return Field(name, "integer", description, unit)


def _flag(name: str, description: str) -> Field:
    return Field(name, "boolean", description, required=True)


def _required(field: Field) -> Field:
    return replace(field, required=True)


ROW_ID = _required(_text("row_id", "Identifier of the row, the same from build to build"))
CELL_ID = _required(_text("cell_id", "The printed cell, a key of `cells`"))
CELL_IDS = _required(_text("cell_ids", "The cells that the row rests on, separated by spaces"))
TABLE_ID = _required(_text("table_id", "The printed table, a key of `tables`"))
SOURCE = _required(_text("source", "The source's folder in raw/"))
FAMILY = _text("family", "Tables of one source and family have the same cylinders and springs")
STATUS = _required(_text("status", "How far the value can be trusted", *map(str, Status)))
CONFIDENCE = _number("confidence", "Estimated probability that the value is the printed one")
BRAKE_TYPE = _text("brake_type", "Brake code; the codes of a combined heading are joined by /")
CYLINDER_INCH = _number("cylinder_inch", "Nominal cylinder size", "inch")
SHORT_STROKE = _flag("short_stroke", 'Whether this is a short-stroke ("k") cylinder')
STROKE = _number("stroke_mm", "Piston stroke", "mm")
PRESSURE = _number("pressure_kgf_cm2", "Cylinder pressure; null where none is printed", "kgf/cm2")
PRESSURE_SI = _number("pressure_kpa", "Cylinder pressure in SI units", "kPa")
FORCE = _number("force_kgf", "Force; the old sources print it as kg", "kgf")
FORCE_SI = _number("force_n", "Force in SI units (1 kgf = 9.80665 N)", "N")

_DATASETS = (
    Dataset(
        "piston_forces",
        "One row per printed piston force: gross force less the return spring, per cylinder.",
        "cell_id",
        (
            CELL_ID,
            TABLE_ID,
            BRAKE_TYPE,
            CYLINDER_INCH,
            _integer("cylinder_count", "Cylinders on one valve; the force is that of one"),
            SHORT_STROKE,
            _text("mode", "Automatic or direct (additional) brake", "automatic", "direct"),
            _text("position", "Position of the goods/passenger changeover", "passenger", "goods"),
            PRESSURE,
            PRESSURE_SI,
            STROKE,
            FORCE,
            FORCE_SI,
            STATUS,
            CONFIDENCE,
        ),
        main=(
            "cell_id",
            "brake_type",
            "cylinder_inch",
            "pressure_kgf_cm2",
            "stroke_mm",
            "force_kgf",
            "force_n",
            "status",
        ),
    ),
    Dataset(
        "lever_dimensions",
        "One row per weight class of a cylinder lever.",
        "row_id",
        (
            ROW_ID,
            TABLE_ID,
            _integer("block", "Run of rows under one heading, counted within the table"),
            BRAKE_TYPE,
            CYLINDER_INCH,
            _integer("axles", "Axles of the coach"),
            _number("weight_from_t", "Lower bound of the coach weight, included", "t"),
            _number("weight_to_t", "Upper bound of the coach weight, excluded", "t"),
            _number("a_mm", "Lever arm a", "mm"),
            _number("b_mm", "Lever arm b", "mm"),
            _number("total_mm", "Length of the lever, a + b", "mm"),
            _number("ratio", "Rigging ratio: 4·a/b, computed from the arms, unless another one is printed"),
            _number("ratio_factor", "Ratio ÷ (a/b), as the printed ratios show it; 4 where none is printed"),
            STATUS,
            CELL_IDS,
        ),
        main=("row_id", "weight_from_t", "weight_to_t", "a_mm", "b_mm", "ratio", "status"),
    ),
    Dataset(
        "spring_forces",
        "One row per printed spring, and per cylinder and stroke for the springs that the forces imply.",
        "row_id",
        (
            ROW_ID,
            TABLE_ID,
            _required(_text("kind", "Piston return spring or rigging spring", "return", "rigging")),
            _required(_text("basis", "Printed, or fitted to the piston forces", "printed", "fitted")),
            _text("spring", "The spring's name in the source, such as Feder 3"),
            CYLINDER_INCH,
            SHORT_STROKE,
            BRAKE_TYPE,
            STROKE,
            FORCE,
            FORCE_SI,
            _number("lever_fraction", "m/a: the share of a rigging spring's force that the piston feels"),
            _number("preload_mm", "How far a rigging spring is compressed at rest", "mm"),
            _text("applies_to", "A condition on which `lever_fraction` holds"),
            _text("heading_raw", "The heading that stands directly above a rigging spring, as read"),
            STATUS,
            CELL_IDS,
        ),
        main=("row_id", "kind", "basis", "cylinder_inch", "stroke_mm", "force_kgf", "status"),
    ),
    Dataset(
        "cylinders",
        "One row per cylinder in a table that prints its diameter or area.",
        "row_id",
        (
            ROW_ID,
            TABLE_ID,
            CYLINDER_INCH,
            _number("diameter_mm", "Bore", "mm"),
            _number("area_cm2", "Piston area", "cm2"),
            STATUS,
            CELL_IDS,
        ),
        main=("row_id", "cylinder_inch", "diameter_mm", "area_cm2", "status"),
    ),
    Dataset(
        "cylinder_models",
        "One row per size of cylinder in a family of tables, with all that they say of it.",
        "row_id",
        (
            ROW_ID,
            replace(TABLE_ID, description="The first of `table_ids`, a key of `tables`"),
            SOURCE,
            _required(FAMILY),
            _required(CYLINDER_INCH),
            SHORT_STROKE,
            _number("diameter_mm", "Bore", "mm"),
            _number("area_cm2", "Piston area", "cm2"),
            _number(
                "spring_preload_kgf", "Force of the return spring at no stroke, by the fitted line", "kgf"
            ),
            _number("spring_preload_n", "That preload in SI units", "N"),
            _number("spring_preload_uncertainty_kgf", "Standard error of the preload", "kgf"),
            _number("spring_rate_kgf_mm", "Force that the return spring gains per mm of stroke", "kgf/mm"),
            _number("spring_rate_n_mm", "That rate in SI units", "N/mm"),
            _number("spring_rate_uncertainty_kgf_mm", "Standard error of the rate", "kgf/mm"),
            _number("stroke_from_mm", "Shortest stroke among the forces that the line is fitted to", "mm"),
            _number("stroke_to_mm", "Longest stroke among them", "mm"),
            _integer("spring_points", "Number of different forces that the line is fitted to"),
            _number("spring_force_kgf", "Return spring force, where it is printed without a stroke", "kgf"),
            _number("spring_force_n", "That force in SI units", "N"),
            _number(
                "reservoir_l", "Auxiliary reservoir for a single cylinder, in the tables that print one", "l"
            ),
            _number("valve_inch", "Nominal size of the control valve that goes with that reservoir", "inch"),
            STATUS,
            _required(_text("table_ids", "The tables that print this cylinder, separated by spaces")),
            CELL_IDS,
        ),
        main=(
            "row_id",
            "diameter_mm",
            "area_cm2",
            "spring_preload_kgf",
            "spring_rate_kgf_mm",
            "reservoir_l",
            "status",
        ),
    ),
    Dataset(
        "cylinder_forces",
        "One row per printed gross force (area × pressure), with the design figures printed beside it.",
        "row_id",
        (
            ROW_ID,
            TABLE_ID,
            BRAKE_TYPE,
            CYLINDER_INCH,
            PRESSURE,
            PRESSURE_SI,
            _number("gross_force_kgf", "Area × pressure", "kgf"),
            _number("gross_force_n", "Area × pressure in SI units", "N"),
            _number("spring_force_n", "Return spring force, where printed", "N"),
            _number("effective_force_n", "Gross force less the return spring, where printed", "N"),
            _number("lever_ratio", "Ratio k/l of the cylinder lever, where printed"),
            _number("total_ratio", "Ratio of the whole rigging, where printed"),
            STATUS,
            CELL_IDS,
        ),
        main=("row_id", "cylinder_inch", "pressure_kgf_cm2", "gross_force_kgf", "status"),
    ),
    Dataset(
        "brake_rules",
        "One row per limit or constant. A constant has the same least and most.",
        "rule_id",
        (
            _required(_text("rule_id", "Identifier of the rule")),
            TABLE_ID,
            _required(_text("applies_to", "The vehicle and state that the rule is for")),
            _required(_text("quantity", "What is limited")),
            _number("least", "Lowest value, in `unit`"),
            _number("most", "Highest value, in `unit`"),
            _text("unit", "Unit of the bounds; null for a pure number"),
            _flag("binding", "True for a requirement, false for advice or a typical value"),
            STATUS,
            CELL_IDS,
        ),
        main=("rule_id", "quantity", "least", "most", "unit", "binding", "status"),
    ),
    Dataset(
        "worked_examples",
        "One row per step of a printed calculation.",
        "row_id",
        (
            ROW_ID,
            TABLE_ID,
            _required(_integer("step", "Place of the step in its calculation")),
            _required(_text("name", "What the step works out")),
            _required(_text("expression", "The step with its operands as repaired")),
            _number("printed_result", "The result as printed, after repair; an author's error stands"),
            _number("recomputed_result", "What the expression gives"),
            _text("unit", "Unit of the results"),
            STATUS,
            _text("note", "Why the step is not verified"),
            CELL_ID,
            CELL_IDS,
        ),
        main=("row_id", "name", "printed_result", "recomputed_result", "unit", "status"),
    ),
    Dataset(
        "measurements",
        "One row per number in a table of any other subject.",
        "cell_id",
        (
            CELL_ID,
            TABLE_ID,
            _required(_integer("row", "Row of the table's body, from 1")),
            _text("row_labels", "The texts of the row's label columns, joined by |"),
            _required(_text("quantity", "The name that the layout gives the column")),
            _number("value", "The number as printed, in `unit`"),
            _text("unit", "The printed unit; null for a pure number, or where none is known"),
            _number("value_si", "The number in `unit_si`"),
            _text("unit_si", "The SI unit; null where `unit` is"),
            STATUS,
            CONFIDENCE,
        ),
        main=("cell_id", "row_labels", "quantity", "value", "unit", "status"),
    ),
    Dataset(
        "cells",
        "One row per printed cell: what was read, what was decided, and why.",
        "cell_id",
        (
            _required(_text("cell_id", "Identifier of the cell, the same from build to build")),
            TABLE_ID,
            _required(_text("field", "What the cell holds")),
            _required(_integer("row", "Row in the table as printed, from 0")),
            _required(_integer("column", "Column in the table as printed, from 0")),
            _text("row_label", "The row's heading"),
            _text("column_label", "The column's heading"),
            _text(
                "labels", "JSON object of what the headings say of the cell, under the datasets' column names"
            ),
            _required(_text("raw_text", "The text as read; empty where nothing was")),
            _number("reading", "The number that the raw text spells, if any"),
            _number("value", "The number decided on; null for a conflict or an illegible cell"),
            _integer("decimals", "Decimal places of the value in print"),
            _text("unit", "Unit of the value, as printed"),
            STATUS,
            CONFIDENCE,
            _required(_text("reason", "Why this value won, in words")),
            _required(
                _text(
                    "relations", "JSON list of {name, formula, expected, residual, tolerance, holds, cells}"
                )
            ),
            _required(_text("alternatives", "JSON list of runner-up readings {value, cost, probability}")),
            _required(_text("file", "The raw file, relative to the raw folder")),
            _integer("line", "Line of a text file, from 1"),
            _integer("span_start", "First character of the cell in its line, from 0"),
            _integer("span_end", "Character after the cell"),
            _text("raw_line", "The whole line, or row of a scan, as read"),
            _integer("page", "Page of a scan, from 1"),
            _text("box", "JSON [left, top, right, bottom] in pixels of the original page"),
            _flag("manual", "Whether an entry in corrections.toml decided the cell"),
        ),
        main=("cell_id", "raw_text", "value", "unit", "status", "confidence"),
    ),
    Dataset(
        "tables",
        "One row per printed table, also if it is wholly lost.",
        "table_id",
        (
            _required(_text("table_id", "Identifier of the table")),
            SOURCE,
            _required(_text("kind", "Kind of table")),
            _text("title_raw", "The title as read"),
            _text("title", "The title as repaired"),
            _required(_text("file", "The raw file, relative to the raw folder")),
            _required(_text("sha256", "Checksum of the raw file")),
            _flag("synthetic", "Whether the page was made for testing and is no historic source"),
            _required(_integer("cell_count", "Printed cells")),
            *(_required(_integer(f"{status}_count", f"Cells that are {status}")) for status in Status),
            _required(_integer("manual_count", "Cells decided in corrections.toml")),
            _number("trusted_share", "Share of the cells that are trusted"),
            _number("least_trusted_share", "The floor on that share, below which a build fails"),
            _text("lost", "What the source printed but could not be recovered"),
            Field("wholly_lost", "boolean", "Whether no cell is left, but only a heading or a reference"),
            FAMILY,
            _text("brake_type", "The brake codes that the table's headings name, joined by /"),
            _text("axles", "The numbers of axles that the table is for, joined by /"),
        ),
        main=("table_id", "kind", "title", "cell_count", "trusted_share"),
    ),
)

DATASETS = {dataset.name: dataset for dataset in _DATASETS}
# A column's name means one unit in every dataset.
UNIT_OF_COLUMN = {field.name: field.unit for dataset in _DATASETS for field in dataset.fields if field.unit}
