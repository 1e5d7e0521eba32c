"""Holding a plan against the earlier release: what it must say, what is warned of, and what is refused."""

from pathlib import Path

from dsn2pds import __version__
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.model import BundlePlan
from dsn2pds.plan.withdrawals import Withdrawals
from dsn2pds.releases.earlier_release import EarlierRelease
from dsn2pds.releases.release import Release, note_text
from dsn2pds.releases.released import withdrawal_text


def plan_release(plan: BundlePlan, identities: Identities, withdrawals: Withdrawals) -> tuple[Release, list[Notice]]:
    earlier, note = identities.earlier, plan.config.bundle.release_note
    reasons, warnings = _reasons(plan, identities)
    release = Release(
        list(withdrawals.hits.values()),
        withdrawals.absent,
        {text for each in earlier.withdrawn.values() if (text := withdrawal_text(each)) in earlier.history},
        reasons,
        note if note and note_text(note) not in earlier.history else "",
        bool(earlier.labels) and earlier.program != __version__,
    )
    return release, withdrawals.warnings(plan) + notices(Kind.RELEASE, warnings + _lost_dois(plan, identities))


def refuse_earlier_date(plan: BundlePlan, earlier: EarlierRelease) -> list[str]:
    date = plan.config.bundle.release_date.isoformat()
    if date >= earlier.date:
        return []
    return [f"bundle.release_date is {date}, before that of the earlier release, {earlier.date}. Give a later one."]


def check_lids(
    plan: BundlePlan, identities: Identities, md5s: dict[str, dict[str, str]]
) -> tuple[list[str], list[Notice]]:
    """Refusals and warnings. `md5s` are those of each supplied product's files, by LID and by the config's names."""
    moved, warnings = _check_supplied(plan, identities, md5s)
    return identities.refusals + moved + _vanishing(plan, identities), warnings


def _vanishing(plan: BundlePlan, identities: Identities) -> list[str]:
    staying = set(plan.lids) | plan.release.absent.keys()
    gone = [f"  {lid}" for lid in sorted(identities.known.keys() - staying)]
    cure = (
        "Supply their files, or list each under `withdrawn` in the config, with a reason. Where another raw file now "
        "stands for one, name it as `file` under `corrections`."
    )
    return ["these products of the earlier release would vanish:", *gone, cure] if gone else []


def _check_supplied(
    plan: BundlePlan, identities: Identities, md5s: dict[str, dict[str, str]]
) -> tuple[list[str], list[Notice]]:
    """The config gives a supplied product its id, so only the config can keep it."""
    known, planned, refusals, warnings = identities.known, set(plan.lids), [], []
    # The files of each live product that no longer holds them.
    left = {
        md5: lid
        for lid, each in known.items()
        if lid not in plan.release.absent and (lid in md5s or lid not in planned)
        for md5 in set(each.files.values()).difference(md5s.get(lid, {}).values())
    }
    for lid, files in md5s.items():
        before = known[lid].files if lid in known else {}
        if lid in plan.release.reasons or not set(before.values()).isdisjoint(files.values()):
            continue
        if moved := next((name for name, md5 in files.items() if md5 in left), None):
            owner = left[files[moved]]
            refusals.append(
                f"{moved}: holds the data of {owner}, but the config makes it {lid}. A LID stays with its data: give "
                f"it the id {known[owner].id} again. If the change is meant, say why under "
                f"`{'corrections' if before else 'withdrawn'}`."
            )
        elif before and before.keys().isdisjoint(files):
            warnings.append(
                f"{lid} is now made from a file of another name and other bytes. If that corrects it, say why under "
                "`corrections`. If it is another product, give it another id."
            )
    return refusals, notices(Kind.RELEASE, warnings)


def _reasons(plan: BundlePlan, identities: Identities) -> tuple[dict[str, list[str]], list[str]]:
    reasons: dict[str, list[str]] = {}
    warnings = []
    for each in plan.config.corrections:
        lids = identities.corrected_by(each)
        if not lids:
            warnings.append(
                f"corrections: {each.product} is no product of an earlier release, so its reason goes nowhere. Check "
                "the id, and build with --previous."
            )
        elif not identities.is_given(each):
            for lid in lids:
                reasons.setdefault(lid, []).append(each.reason)
    return reasons, warnings


def _lost_dois(plan: BundlePlan, identities: Identities) -> list[str]:
    paths = Path(plan.templates).glob("*.xml") if plan.templates else ()
    in_templates = " ".join(path.read_text("utf-8", "replace") for path in paths).lower()
    return [
        f"{lid} had the DOI {doi} in the earlier release, and now lacks it. Give it "
        + ("as bundle.doi." if lid == plan.config.bundle.lid else "in a label template of your own.")
        for doi, lid in identities.earlier.dois.items()
        if doi.lower() != (plan.config.bundle.doi or "").lower() and doi.lower() not in in_templates
    ]
