"""Identifiers, labels, inventories and versions."""
