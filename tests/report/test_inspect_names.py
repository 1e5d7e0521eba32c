"""A line break in a file's name does not reach the terminal as one."""

import json

from support import redr_tape, run


def test_a_name_cannot_begin_a_line_of_its_own(tmp_path):
    sound, unknown = tmp_path / "a\nFormat forged", tmp_path / "b\nerror: forged"
    sound.write_bytes(redr_tape(3))
    unknown.write_bytes(bytes(range(256)))
    said = run("inspect", sound, unknown, status=2) + run("inspect", sound, "--record", 1)
    assert said.count("a\\nFormat forged") == 2
    assert "b\\nerror: forged: holds no readable record" in said
    assert not [line for line in said.splitlines() if line.startswith(("Format forged", "error: forged"))]
    assert json.loads(run("inspect", sound, "--json"))["file"] == str(sound)
