"""YAML's merge key. PyYAML's own loader, which the program does not use for it, gives the expected values."""

from pathlib import Path

import pytest
import yaml

from dsn2pds import InputError
from dsn2pds.user_input.yaml_source import parse


@pytest.mark.parametrize(
    "text",
    [
        "a: &a {x: one, y: two}\nb: {y: own, <<: *a}",
        "a: &a {x: one}\nb: &b {x: two, y: two}\nc: {<<: [*a, *b], z: own}",
        "a: &a {x: one}\nb: &b {<<: *a, y: two}\nc: [{<<: *b}, *b]",
        "a: {<<: {x: one}, '<<': text}",
    ],
)
def test_merged_keys(text):
    assert parse(Path("c.yaml"), text)[0] == yaml.safe_load(text)


def test_a_merged_key_keeps_its_line_and_can_be_emptied():
    data, lines = parse(Path("c.yaml"), "a: &a\n  x: one\n  y: two\nb:\n  <<: *a\n  Y:\n")
    assert (data["b"], lines["b", "x"]) == ({"x": "one"}, 2)


@pytest.mark.parametrize(
    ("text", "message"), [("a: {<<: text}", "takes an alias"), ("a: &a {<<: *a}", "expand too far")]
)
def test_a_faulty_merge(text, message):
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        parse(Path("c.yaml"), text)
