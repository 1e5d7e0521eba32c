"""What a label says of a table of samples, so that a reader can get a signal's time and frequency from it alone.

The rows hold only numbers. Their band, polarization and rate are facts of the recording, which differ from table to
table: REDR has 10,000 samples a second at S band, and 30,000 at X band.
"""

from dsn2pds.formats.tape import TapeFormat
from dsn2pds.records.columns import Table
from dsn2pds.records.observation import Observation
from dsn2pds.restore.recording import Recording
from dsn2pds.wording import listed

_POLARIZATIONS = {"r": "right circular (RCP)", "l": "left circular (LCP)"}


def how_to_read(recording: Recording, table: Table) -> str:
    """Sentences that give a sample table's band, polarization and rate, and the time of each of its rows."""
    bands = recording.format.bands(recording.contents)
    stream = next((each for each in bands if each.name == table.band), bands[0])
    sentences = [
        _signal(recording.observation.of(table.band)),
        f"There are {stream.rate} {'complex ' if stream.is_complex else ''}samples a second.",
    ]
    if isinstance(recording.format, TapeFormat):
        sentences += _times_on_a_tape(recording, table, stream.rate)
        sentences.append(recording.format.first_sample_rule)
    else:
        sentences.append(
            f"A row's time is sample / {stream.rate} seconds after the time that the table of record headers gives for "
            "its record_number."
        )
    return " ".join(filter(None, sentences))


def _signal(seen: Observation) -> str:
    """The sentence on the band and the polarization, either of which may be unknown."""
    band = listed(each for each in seen.bands if each != "U") or "not known"
    polarization = _POLARIZATIONS.get(seen.polarization, "not known")
    return f"The band is {band}, and the polarization is {polarization}."


def _times_on_a_tape(recording: Recording, table: Table, rate: int) -> list[str]:
    """The rule counts samples from the tape's start, since on some tapes few records have a valid time tag."""
    samples_a_row = table.columns[-1].repeat
    samples_a_record = table.rows * samples_a_row // recording.contents.records
    sentences = [
        "Leaving aside any offset between a record's time tag and its samples, a row's first sample is at "
        f"((record_number - 1) x {samples_a_record} + first_sample) / {rate} seconds after this label's "
        f"start_date_time, and each of the others is 1 / {rate} s after the one before."
    ]
    if recording.observation.gaps:
        sentences.append(
            "After a gap, add the length of every gap so far. This label's Primary_Result_Summary lists them, each "
            'with the words "No data from".'
        )
    return sentences
