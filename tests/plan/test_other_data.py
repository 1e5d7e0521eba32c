"""A LID is never given to other data, and changed raw bytes are warned of. Inputs are simulated, or real where said."""

import pytest

from dsn2pds.errors import InputError
from odf_records import file_label, odf, orbit
from releasing import LID, Releases, tape, tape_id
from rsc116_records import SETTINGS, rsc116_tape
from support import small_config
from volume_files import ION, TRO

KEPT = {"T9": tape(50)}
ODF_ID = "vg1j_63xu_2007155t100040"
USUAL_PATTERN = "{spacecraft}_{antenna}{band}{polarization}_{time}{channel}"


def pass_at(station, count=3):
    return odf([orbit(60 * minute, station=station) for minute in range(count)])


def corrected(product, **more):
    return {"corrections": [{"product": product, "reason": "Read again.", **more}]}


def test_another_antennas_file_of_the_same_name_and_start_does_not_take_the_lid(release):
    release({"a.odf": pass_at(63)}, product_id="{tape}")
    with pytest.raises(
        InputError, match=r"(?s)would vanish.*a.odf holds data from DSS-43, and the product those from DSS-63"
    ):
        release({"a.odf": pass_at(43)}, product_id="{tape}")


@pytest.mark.parametrize("more", [{}, {"file": "a.odf"}])
def test_a_correction_may_change_the_antenna_but_only_once(release, more):
    release({"a.odf": pass_at(63)})
    second = release({"a.odf": pass_at(43)}, **corrected(ODF_ID, **more))
    assert second.version(f"data_odf/{ODF_ID}") == "2.0" and second.warnings == []
    with pytest.raises(InputError, match="would vanish"):
        release({"a.odf": pass_at(14)}, **corrected(ODF_ID, **more))


def test_a_withdrawn_lid_does_not_come_back_for_another_antenna(release):
    release(KEPT | {"a.odf": pass_at(63)})
    release(KEPT, withdrawn=[{"product": ODF_ID, "reason": "Wrong."}])
    third = release(KEPT | {"a.odf": pass_at(43)})
    assert f"data_odf/{ODF_ID}.xml" not in third.files
    assert third.version(f"data_odf/{ODF_ID.replace('_63', '_43')}") == "1.0"


def test_another_complexs_calibration_does_not_take_the_lid(release):
    release({"x.tro": TRO})
    elsewhere = TRO.replace("DSN(C10)", "DSN(C40)")
    assert elsewhere != TRO
    with pytest.raises(InputError, match="holds data from DSS-40"):
        release({"x.tro": elsewhere})


def test_a_correction_cannot_give_a_lid_to_another_format(release):
    release(KEPT | {"T1": tape(0)})
    with pytest.raises(InputError, match="is of another format: its records have 5,056 bytes, and the product's 1,692"):
        release(KEPT | {"T2": rsc116_tape(range(3))}, formats={"rsc116": SETTINGS}, **corrected(tape_id(0), file="T2"))


def test_a_correction_cannot_give_the_real_messenger_lid_to_the_real_mro_file(tmp_path, outside):
    messenger = (outside / "real_files/messenger/mess_rs_09121_121_odf.dat").read_bytes()
    mro = (outside / "real_files/mro_2017/mromagr2017_096_0820xmmmv1.odf").read_bytes()
    release = Releases(tmp_path)
    context = small_config()["context"]
    context["spacecraft"] = [
        {"number": 236, "code": "mess", "name": "MESSENGER"},
        {"number": 74, "code": "mro", "name": "MRO"},
    ]
    (product,) = release({"a": messenger}, context=context, product_id="{tape}").outputs.plan.recordings
    with pytest.raises(
        InputError, match=r"holds data of (MRO|Mars Rec\w+ Orbiter), and the product those of MESSENGER"
    ):
        release({"b": mro}, context=context, product_id="{tape}", **corrected(product.key.id, file="b"))


def test_raw_bytes_that_change_with_no_correction_are_warned_of(release):
    release({"T1": tape(0), "x.ion": ION})
    second = release({"T1": tape(0, 1), "x.ion": ION.replace("1.5000", "2.5000")})
    for lid, warning in zip((f"{LID}:data:{tape_id(0)}", f"{LID}:calib_ion:x"), sorted(second.warnings), strict=True):
        assert f"{lid} was released from other raw bytes" in warning
    files = {"T1": tape(0, 2), "x.ion": ION.replace("1.5000", "2.5000")}
    assert release(files, **corrected(tape_id(0))).warnings == []
    assert "other raw bytes" in release(files | {"T1": tape(0, 3)}, **corrected(tape_id(0))).warnings[0]


@pytest.mark.parametrize(
    ("first_pattern", "cause"), [(USUAL_PATTERN, "id names another spacecraft"), ("{tape}", "nothing on record shows")]
)
def test_a_correction_cannot_give_a_withdrawn_lid_to_another_spacecraft(release, first_pattern, cause):
    context = small_config()["context"]
    context["spacecraft"].append({"number": 74, "code": "mro", "name": "MRO"})
    first = release(KEPT | {"a.odf": pass_at(63)}, context=context, product_id=first_pattern)
    product = first.outputs.plan.recordings[-1].key.id
    release(KEPT, context=context, withdrawn=[{"product": product, "reason": "Wrong."}])
    other = odf([orbit(3600 + 60 * minute, spacecraft=74) for minute in range(3)], label=file_label(74))
    with pytest.raises(InputError, match=cause):
        release(KEPT | {"b.odf": other}, context=context, product_id="{tape}", **corrected(product, file="b.odf"))
