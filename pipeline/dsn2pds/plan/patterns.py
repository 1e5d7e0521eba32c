"""Entries of `ancillary_products` that have `each: PATTERN`, turned into one plain entry for every file that fits.

The rest of the plan then treats these as if the archivist had written them out. A product's id is its file's name, so
it does not change as other files come and go.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from dsn2pds.ancillary.finding import SuppliedFolder, Wanted, fits, is_packed, is_table_label
from dsn2pds.ancillary.table_label import STRUCTURE_EXTENSION
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.config.model import Config
from dsn2pds.config.supplied_names import archive_names, extension_of, is_archival, own_base, without_extension
from dsn2pds.notices import Kind, Notice, notices
from dsn2pds.plan.identities import Identities
from dsn2pds.plan.model import ProductKey
from dsn2pds.plan.supplied import CheckFiles
from dsn2pds.records.source import matches
from dsn2pds.survey.raw_files import SurveyedFile
from dsn2pds.wording import counted, printable

_LONGEST_TITLE = 200
_FORMS_OF_ID = 4

ArchivedMd5s = Callable[[Ancillary], set[str]]
"""Gives the MD5s that an entry's files would have in the archive."""


@dataclass(frozen=True)
class Expanded:
    config: Config
    """The config, with plain entries in place of its patterns."""
    missing: list[str]
    """A description of each pattern that no file fits."""
    refusals: list[str]
    """Why a file that fits cannot be named."""
    warnings: list[Notice]


@dataclass(frozen=True, eq=False)
class _FittingFile:
    entry: Ancillary
    file: SurveyedFile
    path: str
    """From the ancillary folder."""

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    def key(self, form: int) -> ProductKey:
        """Return one of the ids that it may have. For 2009/a.sff, forms 0 to 3 give a, a_sff, 2009_a, 2009_a_sff."""
        text = self.name if form < 2 else self.path
        extension = f"_{extension_of(text)}" if form % 2 else ""
        return ProductKey(self.entry.collection, own_base(without_extension(text) + extension))

    def archive_name(self, product_id: str) -> str | None:
        """Return the entry's `archive_name`: the id, unless the file's own name will do as it is."""
        name = self.name.lower()
        is_own = product_id in (name, name.rpartition(".")[0]) and is_archival(name, self.entry.max_name_length)
        return None if is_own else product_id


def expand_patterns(
    identities: Identities,
    surveyed: list[SurveyedFile],
    raw_folder: Path,
    ancillary_folder: Path,
    check_files: CheckFiles,
) -> Expanded:
    """Return the config with an entry for each file of the ancillary folder that fits one of its patterns."""
    config = identities.config
    plain = [entry for entry in config.ancillary_products if not entry.each]
    patterns = [entry for entry in config.ancillary_products if entry.each]
    if not patterns:
        return Expanded(config, [], [], [])

    free = _free_files(config, plain, surveyed, ancillary_folder)
    fitting = []
    missing = []
    warnings = []
    for entry in patterns:
        found = _fitting_files(entry, free)
        # A file goes to the first pattern that it fits.
        for each in found:
            del free[each.path]
        fitting += found
        warnings += _raw_data_taken(found, raw_folder)
        if not found:
            missing.append(f"{entry.collection}/{entry.each} (no file fits this pattern)")

    folder = SuppliedFolder(
        [file for file in surveyed if Path(file.path).is_relative_to(ancillary_folder)], ancillary_folder
    )

    def archived_md5s(entry: Ancillary) -> set[str]:
        files = folder.find(entry).files
        return set(check_files(entry, files).md5s.values()) if files else set()

    entries, refusals = _plain_entries(fitting, _choose_ids(identities, plain, fitting, archived_md5s))
    expanded = config.model_copy(update={"ancillary_products": plain + entries})
    return Expanded(expanded, missing, refusals, notices(Kind.SUPPLIED, warnings))


def _free_files(
    config: Config, plain: list[Ancillary], surveyed: list[SurveyedFile], folder: Path
) -> dict[str, SurveyedFile]:
    """Return the files that a pattern may take, by their paths from the ancillary folder.

    Left out are those that have an entry of their own, that the config ignores, and that are hidden. A tar or zip
    stands for its members.
    """
    named = Wanted(plain)
    free = {}
    for file in surveyed:
        if not Path(file.path).is_relative_to(folder) or file.path in named or (file.members and is_packed(file.path)):
            continue
        path = Path(file.path).relative_to(folder)
        is_hidden = any(part.startswith(".") for part in path.parts)
        is_ignored = config.ignore and (matches(file.path, config.ignore) or matches(file.file, config.ignore))
        if not is_hidden and not is_ignored:
            free[path.as_posix()] = file
    return dict(sorted(free.items()))


def _fitting_files(entry: Ancillary, free: dict[str, SurveyedFile]) -> list[_FittingFile]:
    """Return the files that fit an entry's pattern. A label beside one of them describes it, and is no product."""
    paths = [path for path in free if fits(path, str(entry.each))]
    described = {without_extension(path).casefold() for path in paths if not is_table_label(path)}

    def describes_another(path: str) -> bool:
        if entry.kind == "table" and path.lower().endswith(STRUCTURE_EXTENSION):
            return True
        return is_table_label(path) and without_extension(path).casefold() in described

    return [_FittingFile(entry, free[path], path) for path in paths if not describes_another(path)]


def _raw_data_taken(found: list[_FittingFile], raw_folder: Path) -> list[str]:
    """Warn if a pattern takes files from the raw folder that would else be decoded: it may be wider than was meant."""
    taken = [each for each in found if each.file.format and Path(each.file.path).is_relative_to(raw_folder)]
    if not taken:
        return []
    return [
        f"each: {taken[0].entry.each} fits {counted(len(taken), 'file')} of raw data, such as {taken[0].file.path}. "
        "Such a file is archived as it was supplied, and is not decoded. If that is not meant, narrow the pattern."
    ]


def _choose_ids(
    identities: Identities, plain: list[Ancillary], fitting: list[_FittingFile], archived_md5s: ArchivedMd5s
) -> dict[_FittingFile, str]:
    """Return the id of each file that can be told from the others.

    A file keeps the id under which it was released. Any other takes the shortest form that is its alone: a.sff and
    a.ltf become a_sff and a_ltf, and neither is `a`.
    """
    taken = {
        ProductKey(entry.collection, base)
        for entry in plain
        for base in (*entry.ids, *(name.rpartition(".")[0] for name in entry.archive_names))
    }
    chosen = {each: key for each, key in _released_ids(identities, fitting, archived_md5s).items() if key not in taken}
    taken.update(ProductKey(each.collection, each.id) for each in identities.known.values())
    for form in range(_FORMS_OF_ID):
        wishes = {each: each.key(form) for each in fitting if each not in chosen}
        chosen |= {each: key for each, key in _without_rivals(wishes).items() if key not in taken}
        taken.update(chosen.values())
    return {each: key.id for each, key in chosen.items()}


def _released_ids(
    identities: Identities, fitting: list[_FittingFile], archived_md5s: ArchivedMd5s
) -> dict[_FittingFile, ProductKey]:
    """Return the id under which each file was released, for those that were.

    The names tell, until 2010/a.sff turns up beside the 2009/a.sff that was released as `a`. Then the bytes do.
    """
    claimants = defaultdict(list)
    for each in fitting if identities.known else ():
        longest_first = (each.key(form) for form in reversed(range(_FORMS_OF_ID)))
        if key := next((key for key in longest_first if _was_released_as(identities, each, key)), None):
            claimants[key].append(each)

    released = {}
    for key, files in claimants.items():
        if len(files) > 1:
            md5s = set(identities.known[key.lid_in(identities.config)].files.values())
            same_bytes = (each for each in files if md5s & _md5s_as(each, key.id, archived_md5s))
            holder = next(same_bytes, None)
        else:
            holder = files[0]
        if holder:
            released[holder] = key
    return released


def _md5s_as(fitting: _FittingFile, product_id: str, archived_md5s: ArchivedMd5s) -> set[str]:
    try:
        return archived_md5s(_plain_entry(fitting, product_id))
    except ValidationError:
        return set()


def _was_released_as(identities: Identities, fitting: _FittingFile, key: ProductKey) -> bool:
    """Return whether a release had this product, with the file name that this file would have in it."""
    product = identities.known.get(key.lid_in(identities.config))
    if product is None:
        return False
    entry = fitting.entry
    (name,) = archive_names([fitting.name], entry.kind, key.id, fitting.archive_name(key.id), entry.max_name_length)
    # What was withdrawn before any release held it has no files on record.
    return name in product.files or not product.files


def _without_rivals(wishes: dict[_FittingFile, ProductKey]) -> dict[_FittingFile, ProductKey]:
    counts = Counter(wishes.values())
    return {each: key for each, key in wishes.items() if counts[key] == 1}


def _plain_entries(fitting: list[_FittingFile], ids: dict[_FittingFile, str]) -> tuple[list[Ancillary], list[str]]:
    """Return an entry for each file that can have one, and a refusal for each other."""
    entries = []
    refusals = []
    for each in fitting:
        cause = "its name does not tell it from another product"
        if ids.get(each):
            try:
                entries.append(_plain_entry(each, ids[each]))
                continue
            except ValidationError as error:
                cause = error.errors()[0]["msg"].removeprefix("Value error, ").removesuffix(".")
        refusals.append(
            f"{each.file.path}: fits `each: {each.entry.each}`, but cannot be a product of its own name: {cause}. "
            "Otherwise rename it, `ignore` it, or give it an entry of its own."
        )
    return entries, refusals


def _plain_entry(fitting: _FittingFile, product_id: str) -> Ancillary:
    """Return the entry of one file. Its title ends in the file's name, so that no two products have the same."""
    ending = f": {printable(fitting.name)}"[: _LONGEST_TITLE // 2]
    own = {
        "each": None,
        "id": product_id,
        "files": [f"./{fitting.path}"],
        "archive_name": fitting.archive_name(product_id),
        "title": fitting.entry.title[: _LONGEST_TITLE - len(ending)] + ending,
    }
    return Ancillary.model_validate(fitting.entry.model_dump(mode="json") | own)
