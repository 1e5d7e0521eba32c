"""A product for each media calibration and weather file that the survey found, under its released id or a new one."""

from dataclasses import replace
from pathlib import Path

from dsn2pds.ancillary.calibration import CalibrationProduct, free_id, supplied_names
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import AncillaryProduct


def name_calibrations(
    identities: Identities, calibrations: list[CalibrationProduct], matches: Matches
) -> list[AncillaryProduct]:
    """Give each calibration its id and the name of its file."""
    taken = supplied_names(identities.config)
    taken |= {f"{each.collection}/{each.id}" for each in identities.known.values()}
    products = []
    for found in calibrations:
        if released := matches.released.get(found.source.path):
            product_id = released.id
            file_name = next(iter(released.files))
        else:
            product_id = free_id(found.source, found.calibration, taken)
            file_name = f"{product_id}.{found.calibration.medium}"
        products.append(_product(found, product_id, file_name))
    return products


def _product(found: CalibrationProduct, product_id: str, file_name: str) -> AncillaryProduct:
    source = found.source
    entry = found.entry.model_copy(update={"id": product_id, "files": [file_name]})
    file = SuppliedFile(file_name, Path(source.path).name, source.path, source.nbytes, source.md5)
    return AncillaryProduct(entry, {product_id: [file_name]}, [file], calibration=replace(found, entry=entry))
