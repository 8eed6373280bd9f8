"""The HTTP service, the report and the review page."""
