"""A bundle through random releases. All inputs are simulated."""

import random
import re
from dataclasses import dataclass

import pytest

from releasing import LID, Releases, document, tape
from support import label_texts
from volume_files import ION

RELEASES = 7
FEW_NAMES = ("a", "b", "c")


@dataclass(eq=False)
class Item:
    """One product as the archivist thinks of it. Its bytes say which it is, and how often it was corrected."""

    number: int
    kind: str
    name: str
    second: int
    edition: int = 0
    lid: str = ""
    is_withdrawn: bool = False
    is_in_folder: bool = True
    corrected: bool = False

    @property
    def path(self):
        return f"{self.number * 7 % 10}{self.number}/{self.name}.{self.kind}"

    @property
    def data(self):
        if self.kind == "odr":
            data = bytearray(tape(self.second, self.number))
            data[14] = self.edition
            return bytes(data)
        if self.kind == "txt":
            return f"Note {self.number}, edition {self.edition}.\r\n".encode()
        text = ION.replace("1.5000", f"{self.number}.{self.edition:04d}")
        return text.replace("03:01:00", f"03:01:{self.second:02d}").encode()


def change(items, rng):
    """Names and starts are few, so that they clash."""
    action = rng.choice(["add", "add", "rename", "correct", "move", "withdraw", "restore"])
    fitting = [each for each in items[1:] if each.lid and each.is_withdrawn == (action == "restore")]
    if action == "add" or not fitting:
        kind = rng.choice(["odr", "odr", "ion", "txt"])
        items.append(Item(len(items), kind, rng.choice(FEW_NAMES), rng.choice([0, 10])))
        return
    item = rng.choice(fitting)
    if action == "rename":
        item.name = rng.choice(FEW_NAMES)
    elif action == "withdraw":
        item.is_withdrawn, item.is_in_folder = True, item.corrected or rng.random() < 0.5
    else:
        item.is_withdrawn, item.is_in_folder = False, True
        if action != "restore" or rng.random() < 0.5:
            item.edition, item.corrected = item.edition + 1, True
            item.second += action == "move"


def settings(items):
    here = [each for each in items if each.is_in_folder]
    return {
        "files": {each.path: each.data for each in here},
        "restore": {"merge_parts": False},
        "ancillary_products": [
            document(f"note{each.number}", each.path, collection=f"document_{each.number}")
            for each in here
            if each.kind == "txt"
        ],
        "withdrawn": [{"product": each.lid, "reason": "Wrong."} for each in items if each.is_withdrawn],
        "corrections": [
            {"product": each.lid, "reason": f"Edition {each.edition}.", "file": each.path}
            for each in here
            if each.corrected
        ],
    }


def products_of(built):
    """By LID: the version, and the MD5 of the label and of each file."""
    files, found = built.files, {}
    for name in (name for name in files if name.endswith(".xml")):
        label = built.bundle / name
        own = [name, *(re.sub("[^/]+$", each, name) for each in label_texts(label, "file_name"))]
        found[label_texts(label, "logical_identifier")[0]] = built.version(name[:-4]), {n: files[n] for n in own}
    return found


@pytest.mark.parametrize("seed", range(4))
def test_no_lid_names_other_data_no_lidvid_other_bytes_and_the_unchanged_keep_theirs(tmp_path, seed):
    rng, release, items = random.Random(seed), Releases(tmp_path), [Item(0, "odr", "a", 0)]
    owners, lidvids, last = {}, {}, {}
    for number in range(RELEASES):
        for _ in range(3 if number else 0):
            change(items, rng)
        built = release(**settings(items), archive_guide=seed == 0)
        products = products_of(built)
        for lid, (version, files) in products.items():
            assert lidvids.setdefault((lid, version), files) == files
        contents = {(built.bundle / [*files][1]).read_bytes(): lid for lid, (_, files) in products.items()}
        for item in items:
            lid = contents.get(item.data)
            assert (lid is None) == item.is_withdrawn
            if lid:
                assert owners.setdefault(lid, item) is item and item.lid in ("", lid) and lid.startswith(LID)
                plots = products.get(lid.replace(":data:", ":browse:"))
                state, earlier = (item.path, item.data), last.get(item)
                if earlier:
                    assert products[lid][1].keys() == earlier[2][0][1].keys()
                if earlier and earlier[:2] == (number - 1, state):
                    assert (products[lid], plots) == earlier[2]
                item.lid, last[item] = lid, (number, state, (products[lid], plots))
            item.corrected &= item.is_withdrawn
