"""Whether a build may start, once it is planned.

A raw file that is refused stops only itself: the other products are still made, and the bundle gets no label. What is
wrong with the bundle as a whole stops the build before any job, with every cause in one message.
"""

from pathlib import Path

from dsn2pds.config.supplied_names import folder_of
from dsn2pds.errors import InputError
from dsn2pds.formats import all_formats
from dsn2pds.notices import Kind
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.stages import Planned
from dsn2pds.survey.model import Survey
from dsn2pds.wording import listed

_LONGEST_LID = 255
_MOST_CAUSES = 5
_MOST_NAMES = 10
_MOST_TAPES_NAMED = 3


def require_buildable(planned: Planned, config_path: Path, raw: Path, *, partial: bool, validate: bool) -> None:
    """Raise an InputError unless the build may start. The keywords are the user's --partial and --validate."""
    if bad_names := planned.bad_names or _unusable_lids(planned.plan):
        # The files that lack a name would only be reported again below, as missing.
        more = [f"and so for {len(bad_names) - _MOST_NAMES:,} more"] if len(bad_names) > _MOST_NAMES else []
        raise InputError(*bad_names[:_MOST_NAMES], *more)

    survey = planned.survey
    faults = planned.supplied.faults
    lacking = _lacking_input(planned.plan, config_path, raw, partial)

    refusals = list(planned.unregistered) if validate else []
    if lacking:
        # Why files were passed over may be why they are missed, as with a faulty declaration.
        refusals += [str(each) for each in survey.warnings if each.kind == Kind.NOT_ARCHIVED][:_MOST_CAUSES]
    refusals += _open_settings(config_path, survey, planned.plan.config.index_settings) + lacking + planned.early_date
    # A product whose file was refused would only seem to vanish.
    if not survey.failures and not faults:
        refusals += planned.lost_lids

    # Faulty supplied files stop the build here, unless it is to run anyway and report a refused raw file.
    if refusals or (faults and not survey.failures):
        raise InputError(*(failure.message for failure in (*survey.failures, *faults)), *refusals)


def _unusable_lids(plan: BundlePlan) -> list[str]:
    """Refuse LIDs that are too long for PDS4 with their version, and collections that would share a folder."""
    room = _LONGEST_LID - len("::99.99")
    refusals = [
        f"{lid}: has {len(lid)} characters, but a LID may have {room}, which leaves room for its version. Shorten the "
        "id of the bundle, the collection or the product."
        for lid in plan.lids
        if len(lid) > room
    ]
    by_folder: dict[str, str] = {}
    for collection in sorted({product.key.collection for product in plan.products}):
        other = by_folder.setdefault(folder_of(collection), collection)
        if other != collection:
            refusals.append(
                f"the collections {other} and {collection} would share the folder {folder_of(collection)}, as a "
                "folder's name may hold no dot. Rename one."
            )
    return refusals


def _lacking_input(plan: BundlePlan, config_path: Path, raw: Path, partial: bool) -> list[str]:
    """Return the lines of a refusal if listed files are missing, or if there are no raw data at all."""
    if plan.missing and not partial:
        return [
            f"{config_path} lists these, but they were not found:",
            *(f"  {item}" for item in plan.missing),
            "Add them under --raw or --ancillary, or pass --partial to build without them.",
        ]
    if not plan.recordings and not any(each.calibration for each in plan.ancillary):
        return [f"{raw}: holds no raw file that can be archived"]
    return []


def _open_settings(config_path: Path, survey: Survey, index_counts: bool) -> list[str]:
    """Refuse each format with settings that nothing gives: once, and not for each of a thousand tapes."""
    or_in_the_index = ", or in a column of the index" if index_counts else ""
    refusals = []
    for format_name, settings_by_tape in survey.open_settings.items():
        settings = dict.fromkeys(setting for each in settings_by_tape.values() for setting in each)
        tapes = list(settings_by_tape)[:_MOST_TAPES_NAMED]
        if unnamed := len(settings_by_tape) - len(tapes):
            tapes.append(f"{unnamed:,} more")
        refusals.append(
            f"{config_path}: {all_formats()[format_name].title} records ({listed(tapes)}) do not tell their "
            f"{listed(settings)}. Fill in what is missing under formats.{format_name}{or_in_the_index}."
        )
    return refusals
