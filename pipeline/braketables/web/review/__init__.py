"""The review page: doubtful cells of raw/, and decisions on them written to corrections.toml."""

from braketables.web.review.serving import review

__all__ = ["review"]
