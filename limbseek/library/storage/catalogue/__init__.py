"""The SQLite catalogue, and every query of it."""

from limbseek.library.storage.catalogue.connection import Connection, blaming_damage, initialise, transaction
from limbseek.library.storage.catalogue.integrity import FILE
from limbseek.library.storage.catalogue.moves import content_digest, file_digest
from limbseek.library.storage.catalogue.rows import ClipRow, SetAsideRow, ShardRow, TagRow, storable
from limbseek.library.storage.catalogue.tables import Catalogue

__all__ = [
    "FILE",
    "Catalogue",
    "ClipRow",
    "Connection",
    "SetAsideRow",
    "ShardRow",
    "TagRow",
    "blaming_damage",
    "content_digest",
    "file_digest",
    "initialise",
    "storable",
    "transaction",
]
