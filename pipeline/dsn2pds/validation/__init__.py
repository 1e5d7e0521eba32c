"""Checks of a finished bundle. Nothing here shares code with what writes one."""

from dsn2pds.context.registry import schema_folder
from dsn2pds.validation.folders import find_bundle
from dsn2pds.validation.run import save_product_check, validate
from dsn2pds.validation.saved import fingerprint

__all__ = ["find_bundle", "fingerprint", "save_product_check", "schema_folder", "validate"]
