"""The dataset as CSV files, an xlsx workbook or an SQLite database."""

from braketables.exports.writing import ExportFormat, export

__all__ = ["ExportFormat", "export"]
