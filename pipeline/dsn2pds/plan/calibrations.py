"""A product for each media calibration and weather file that the survey found, under its released id or a new one."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from dsn2pds import times
from dsn2pds.ancillary.calibration import CalibrationProduct
from dsn2pds.ancillary.finding import SuppliedFile
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import name_problem, own_base
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import AncillaryProduct, ProductKey
from dsn2pds.plan.naming import OWN_NAME
from dsn2pds.user_input.values import LONGEST_NAME


def name_calibrations(
    identities: Identities, calibrations: list[CalibrationProduct], matches: Matches
) -> list[AncillaryProduct]:
    """Give each calibration its id and the name of its file."""
    config = identities.config
    taken = {ProductKey(each.collection, each.id) for each in identities.known.values()}
    for entry in config.ancillary_products:
        bases = [entry.id, *(name.rpartition(".")[0] for name in entry.archive_names)]
        taken.update(ProductKey(entry.collection, base) for base in bases)
    products = []
    for found in calibrations:
        if released := matches.released.get(found.source.path):
            product_id = released.id
            file_name = next(iter(released.files))
        else:
            keys = (ProductKey(found.entry.collection, each) for each in _id_choices(found, config))
            key = next(each for each in keys if each not in taken)
            taken.add(key)
            product_id = key.id
            file_name = f"{product_id}.{found.calibration.medium}"
        products.append(_product(found, product_id, file_name))
    return products


def _id_choices(found: CalibrationProduct, config: Config) -> Iterator[str]:
    """Yield the ids that a new calibration may take, best first.

    They are the file's own name, if it is allowed; its medium, site and days, as in tro_10_2005274_2005294; and the
    beginning of that with part of the file's checksum.
    """
    name = found.source.name
    own = own_base(name) if config.product_id == OWN_NAME else re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")
    if not name_problem(f"{own}.xml", config.max_name_length):
        yield own

    calibration = found.calibration
    site = calibration.sites[0] if len(calibration.sites) == 1 else "mm"
    days = [times.id_text(end)[:7] for end in (calibration.start, calibration.stop) if end is not None]
    dated = f"{calibration.medium}_{site}_{'_'.join(days) or 'undated'}"
    yield dated
    for length in range(6, 12):
        yield dated[:15] + found.source.md5[:length]


def _product(found: CalibrationProduct, product_id: str, file_name: str) -> AncillaryProduct:
    source = found.source
    # A released id stays, however long it is.
    entry = found.entry.model_copy(update={"id": product_id, "files": [file_name], "max_name_length": LONGEST_NAME})
    file = SuppliedFile(file_name, Path(source.path).name, source.path, source.nbytes, source.md5)
    return AncillaryProduct(entry, {product_id: [file_name]}, [file], calibration=replace(found, entry=entry))
