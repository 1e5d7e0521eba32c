"""The `simulation` section, which only `simulate` reads."""

from typing import Annotated

from pydantic import Field

from dsn2pds.user_input.values import LOWER, Count, FileName, Section, Time, Window, matching

TapeName = Annotated[str, LOWER, matching("[a-z0-9][a-z0-9_]{0,26}", "up to 27 of a-z, 0-9 and _")]


class SimulatedFile(Section):
    name: FileName
    format: Annotated[str, LOWER]
    start: Time
    records: Count
    spacecraft: int = Field(ge=0, le=255)
    antenna: int = Field(ge=1, le=255)
    calibrations: bool = Field(False, description="Adds ionosphere, troposphere and weather files for its first day.")


class Simulation(Section):
    format: Annotated[str, LOWER] = Field("redr", description="Of the tapes in the index.")
    antenna: int = Field(14, ge=1, le=255)
    usual_records: Count = Field(10_000, description="For a tape whose count the index leaves empty.")
    oscillator_hz: float = Field(41_500_000.0, ge=4e7, le=5e7, description="The POCA frequency at the start.")
    lost_records: dict[str, list[Count]] = Field({}, description="By tape. The tape's file is split at each loss.")
    duplicates: dict[str, list[TapeName]] = Field({}, description="By tape: the names of its copies.")
    occultation: Window | None = Field(None, description="When the carrier is gone.")
    other_files: list[SimulatedFile] = Field([])
