from tests.query.made_data import empty, made, run

__all__ = ["empty", "made", "run"]
