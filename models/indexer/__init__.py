"""The intermittent gear with a programmed unloader."""

from models.indexer.model import Indexer

__all__ = ["Indexer"]
