"""The plan, held against the earlier release: what labels must say of it, what is warned of, and what is refused."""

from pathlib import Path

from dsn2pds import __version__
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.matching import Matches
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.withdrawals import Withdrawals
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.releases.entries import withdrawal_text
from dsn2pds.releases.release import Release

Md5sByLid = dict[str, dict[str, str]]
"""The MD5 of each file of each supplied product: see `SuppliedProducts.md5s`."""


def plan_release(identities: Identities, withdrawals: Withdrawals) -> Release:
    """Return what this release's labels must say. A note or a reason that was given before is not given again."""
    earlier = identities.earlier
    note = identities.config.bundle.release_note or ""
    return Release(
        withdrawals=list(withdrawals.hits.values()),
        absent=withdrawals.absent,
        on_record={withdrawal_text(product) for entry in earlier.history for product in entry.withdrawals},
        reasons=_new_reasons(identities),
        note="" if any(entry.note == note for entry in earlier.history) else note,
        is_upgrade=bool(earlier.labels) and earlier.program != __version__,
    )


def _new_reasons(identities: Identities) -> dict[str, list[str]]:
    reasons: dict[str, list[str]] = {}
    for correction in identities.config.corrections:
        if not identities.is_given(correction):
            for lid in identities.corrected_by(correction):
                reasons.setdefault(lid, []).append(correction.reason)
    return reasons


def corrections_of_nothing(identities: Identities) -> list[str]:
    """Warn of each correction that names no released product."""
    return [
        f"corrections: {each.product} is no product of an earlier release, so its reason goes nowhere. Check "
        "the id, and build with --previous."
        for each in identities.config.corrections
        if not identities.corrected_by(each)
    ]


def lost_dois(plan: BundlePlan, earlier: EarlierRelease) -> list[str]:
    """Warn of each DOI of the earlier release that is now neither in the config nor in one of the user's templates."""
    bundle = plan.config.bundle
    templates = Path(plan.templates).glob("*.xml") if plan.templates else ()
    in_templates = " ".join(path.read_text("utf-8", "replace") for path in templates).lower()
    warnings = []
    for doi, lid in earlier.dois.items():
        if doi.lower() != (bundle.doi or "").lower() and doi.lower() not in in_templates:
            where = "as bundle.doi" if lid == bundle.lid else "in a label template of your own"
            warnings.append(f"{lid} had the DOI {doi} in the earlier release, and now lacks it. Give it {where}.")
    return warnings


def refuse_earlier_date(plan: BundlePlan, earlier: EarlierRelease) -> list[str]:
    """Refuse a release date that lies before the earlier release's."""
    date = plan.config.bundle.release_date.isoformat()
    if date >= earlier.date:
        return []
    return [f"bundle.release_date is {date}, before that of the earlier release, {earlier.date}. Give a later one."]


def refuse_vanishing(plan: BundlePlan, identities: Identities, matches: Matches) -> list[str]:
    """Return the lines of a refusal if a released product is neither planned nor withdrawn."""
    gone = sorted(identities.known.keys() - set(plan.lids) - plan.release.absent.keys())
    if not gone:
        return []
    lines = ["these products of the earlier release would vanish:"]
    for lid in gone:
        lines.append(f"  {lid}")
        if lid in matches.look_alikes:
            lines.append(f"    {matches.look_alikes[lid]}, so it does not take that LID")
    lines.append(
        "Supply their files, or list each under `withdrawn` in the config, with a reason. Where another raw file now "
        "stands for one, name it as `file` under `corrections`."
    )
    return lines


def unexplained_changes(plan: BundlePlan, matches: Matches) -> list[str]:
    """Warn of each product whose raw bytes have changed, though no new entry under `corrections` says why.

    It may be a better reading, or a file that was spoilt or mistaken for another: only the archivist knows. Other raw
    files that give the same binary, such as a tape's parts joined into one, are no change.
    """
    withdrawn = {each.product.lid for each in plan.release.withdrawals}
    companions = {each.recording.key: each.recording for each in plan.recordings if each.recording.companions}
    warnings = []
    for key, product in matches.released.items():
        candidate = matches.candidates[key]
        if product.lid in withdrawn or product.lid in plan.release.reasons:
            continue
        changed = []
        if candidate.raw_files.keys() != product.raw_files.keys() and candidate.md5 != product.first_file_md5:
            changed = [key]
        elif key in companions:
            changed = [part.path for part in companions[key].companions if part.md5 not in product.files.values()]
        if changed:
            # A bundle that others made does not name its raw files.
            how = "from other raw bytes" if product.raw_files else "with other bytes"
            warnings.append(
                f"{changed[0]}: {product.lid} was released {how}, and takes a new version from these. "
                "If they correct it, say why under `corrections`. If not, put the released file back."
            )
    return warnings


def check_supplied(plan: BundlePlan, identities: Identities, md5s: Md5sByLid) -> tuple[list[str], list[str]]:
    """Return refusals of supplied data that have moved to another LID, and warnings of LIDs that have other files.

    The config gives a supplied product its id, so only the config can keep the id with the data.
    """
    known = identities.known
    former_owners = _former_owners(plan, identities, md5s)
    refusals = []
    warnings = []
    for lid, files in md5s.items():
        released = known[lid].files if lid in known else {}
        keeps_a_file = not set(released.values()).isdisjoint(files.values())
        if keeps_a_file or lid in plan.release.reasons:
            continue
        if moved := next((name for name, md5 in files.items() if md5 in former_owners), None):
            owner = former_owners[files[moved]]
            section = "corrections" if released else "withdrawn"
            refusals.append(
                f"{moved}: holds the data of {owner}, but the config makes it {lid}. A LID stays with its data: give "
                f"it the id {known[owner].id} again. If the change is meant, say why under `{section}`."
            )
        elif released and released.keys().isdisjoint(files):
            warnings.append(
                f"{lid} is now made from a file of another name and other bytes. If that corrects it, say why under "
                "`corrections`. If it is another product, give it another id."
            )
    return refusals, warnings


def _former_owners(plan: BundlePlan, identities: Identities, md5s: Md5sByLid) -> dict[str, str]:
    """Return, by MD5, the LID of the product that was released with a file and has lost it without being withdrawn."""
    planned = set(plan.lids)
    owners: dict[str, str] = {}
    for lid, product in identities.known.items():
        is_supplied_or_gone = lid in md5s or lid not in planned
        if is_supplied_or_gone and lid not in plan.release.absent:
            lost = set(product.files.values()).difference(md5s.get(lid, {}).values())
            owners |= dict.fromkeys(lost, lid)
    return owners
