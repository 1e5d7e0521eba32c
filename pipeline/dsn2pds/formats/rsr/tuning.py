"""The sky frequency to which the receiver was tuned: by the records' polynomials or, in MRO mode, by a proved DLF."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dsn2pds import times
from dsn2pds.formats.companions import CompanionCandidate, CompanionPairing
from dsn2pds.formats.rsr.dlf import Curve, RowBlock
from dsn2pds.formats.rsr.facts import ProvedCurve, RsrFacts, WholeSeconds
from dsn2pds.formats.rsr.fields import HEADER, TIME_TAG, tag_instants
from dsn2pds.notices import Kind, Notice
from dsn2pds.records.arrays import Mask
from dsn2pds.records.layout import Columns, Records
from dsn2pds.records.model import Contents
from dsn2pds.times import SECOND, Calendar, Integers
from dsn2pds.wording import counted

TOLERANCE_HZ = 0.002
TUNING_FIELDS = (
    *("rf_to_if_lo", "ddc_lo", "frequency_coefficient_1", "frequency_coefficient_2", "frequency_coefficient_3"),
    *("predicts_time_shift", "predicts_frequency_offset", "subchannel_frequency_offset", "frequency_override_flag"),
)
_MARGIN_NS = 60 * SECOND
_LONGEST_SHIFT_S = 1e9

Dlf = list[RowBlock]


def in_mro_mode(stored: Columns) -> Mask:
    """Two fields must say so, as one flipped bit can make a NaN."""
    return np.logical_and(np.isnan(stored["frequency_coefficient_2"]), np.isnan(stored["frequency_coefficient_3"]))


def stated_tuning(stored: Columns, instants: Integers) -> Columns:
    """What each record states for the start of its second, and whether that can be set against a DLF."""
    with np.errstate(all="ignore"):
        tuned = (stored["rf_to_if_lo"] + stored["ddc_lo"]) * 1e6 - stored["frequency_coefficient_1"]
        offset = stored["predicts_frequency_offset"] + stored["subchannel_frequency_offset"]
        usable = np.isfinite(tuned - offset) & (np.abs(stored["predicts_time_shift"]) < _LONGEST_SHIFT_S)
    usable &= in_mro_mode(stored) & (stored["frequency_override_flag"] == 0) & (instants != times.NO_TIME)
    second = instants // SECOND * SECOND - _nanoseconds(np.where(usable, stored["predicts_time_shift"], 0))
    return {"predicted": usable, "second": second, "tuned_hz": tuned, "offset_hz": offset}


def whole_seconds(stated: Columns) -> WholeSeconds:
    rows = np.flatnonzero(stated["predicted"])
    rows = rows[np.unique(stated["second"][rows], return_index=True)[1]]
    return WholeSeconds(*(stated[name][rows].tolist() for name in ("second", "tuned_hz", "offset_hz")))


def sky_frequency(records: Records, calendar: Calendar, curves: list[ProvedCurve], seconds_after: Any) -> Any:
    stored = HEADER.decode(records, (*TIME_TAG, *TUNING_FIELDS, "predicts_frequency_rate"))
    u = stored["second_of_day"] % 1 + seconds_after
    constant, linear, quadratic = (stored[f"frequency_coefficient_{n}"] for n in (1, 2, 3))
    with np.errstate(all="ignore"):
        # In MRO mode only the constant term is a number.
        change = np.where(u == 0, 0, u * (linear + u * quadratic))
        result = (stored["rf_to_if_lo"] + stored["ddc_lo"]) * 1e6 - (constant + change)
        stated = stated_tuning(stored, tag_instants(stored, calendar))
        for proved in curves:
            at_second = proved.curve.at(stated["second"])
            agrees = stated["predicted"] & (_misfit(at_second, stated["tuned_hz"], stated["offset_hz"]) <= TOLERANCE_HZ)
            # The curve gives the change, so that the record's own value, with its offsets, stands at the second.
            change = proved.curve.at(stated["second"] + _nanoseconds(u)) - at_second
            change += u * stored["predicts_frequency_rate"]
            result = np.where(np.isnan(result) & agrees, stated["tuned_hz"] + change, result)
    return result


def _nanoseconds(seconds: Any) -> Any:
    return np.rint(seconds * SECOND).astype(np.int64)


def _misfit(predicted: Any, tuned: Any, offset: Any) -> Any:
    """The SIS has the operator's offsets added to the predictions; a file that includes them agrees as well."""
    return np.minimum(np.abs(tuned - predicted), np.abs(tuned - offset - predicted))


@dataclass(frozen=True)
class _CurveFit:
    """A curve against each whole second of a recording."""

    candidate: CompanionCandidate[Dlf]
    curve: Curve
    misfit_hz: Any
    """NaN where the curve does not reach."""

    @property
    def agrees(self) -> Mask:
        return np.less_equal(self.misfit_hz, TOLERANCE_HZ)

    @property
    def differs(self) -> Mask:
        return np.greater(self.misfit_hz, TOLERANCE_HZ)


def pair(contents: Contents, candidates: list[CompanionCandidate[Dlf]]) -> CompanionPairing[Dlf]:
    facts = RsrFacts.of(contents)
    seconds = facts.whole_seconds
    pairing = CompanionPairing[Dlf](contents)
    sound = []
    if not seconds.instants:
        return pairing
    instants = np.array(seconds.instants)
    tuned = np.array(seconds.tuned_hz)
    offset = np.array(seconds.offset_hz)
    start = seconds.instants[0] - _MARGIN_NS
    stop = seconds.instants[-1] + _MARGIN_NS
    for candidate in candidates:
        curves = (curve for block in candidate.reading for curve in block.curves(start, stop))
        fits = [_CurveFit(candidate, curve, _misfit(curve.at(instants), tuned, offset)) for curve in curves]
        if objection := _objection(fits):
            pairing.objections.append(f"{candidate.name} {objection}")
        else:
            sound += fits
    if chosen := _cover(sound):
        proved = [ProvedCurve(fit.curve, fit.candidate.name, int(share.sum())) for fit, share in chosen]
        unproved = instants[~np.any([share for _, share in chosen], axis=0)]
        pairing.proved = [each for each in candidates if any(fit.candidate is each for fit, _ in chosen)]
        pairing.contents = replace(
            contents, facts=replace(facts, curves=proved), notes=contents.notes + _unproved_note(unproved)
        )
    return pairing


def _cover(fits: list[_CurveFit]) -> list[tuple[_CurveFit, Mask]]:
    """The fewest curves that account for all the seconds they can, each with its share. The closest fit wins a tie."""
    chosen = []
    left = np.any([fit.agrees for fit in fits], axis=0)
    while left.any():
        ranks = [(-(fit.agrees & left).sum(), fit.misfit_hz[fit.agrees & left].sum()) for fit in fits]
        best = fits[ranks.index(min(ranks))]
        chosen.append((best, best.agrees & left))
        left = left & ~best.agrees
    return chosen


def _objection(fits: list[_CurveFit]) -> str | None:
    """Why one file's curves are not the recording's, if they reach it at all. A rare damaged second is allowed for."""
    used = [fit for fit, _ in _cover(fits)] or fits
    agrees = np.any([fit.agrees for fit in used], axis=0)
    differs = np.any([fit.differs for fit in used], axis=0) & ~agrees
    allowed = max(agrees.sum() // 100, int(agrees.sum() >= 3))
    if differs.sum() <= allowed:
        return None
    worst = np.fmin.reduce([fit.misfit_hz[differs] for fit in used]).max()
    compared = counted(int((agrees | differs).sum()), "whole second")
    return f"differs from it by up to {worst:,.3f} Hz, at {differs.sum():,} of {compared}"


def _unproved_note(instants: Integers) -> list[Notice]:
    if not len(instants):
        return []
    text = (
        f"its DLF does not reach or does not agree with {counted(len(instants), 'whole second')}, the first at "
        f"{times.calendar_text(int(instants[0]))}; the sky frequency is unknown within those"
    )
    return [Notice(Kind.COMPANION, "", text)]
