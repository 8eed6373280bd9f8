"""The report: a static site, made from a published dataset alone, that works offline."""

from braketables.web.report.site import render_site
from braketables.web.report.writing import write_report

__all__ = ["render_site", "write_report"]
