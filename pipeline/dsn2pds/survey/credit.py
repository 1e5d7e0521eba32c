"""What a product takes from the PDS3 label of its raw file. `survey/label_check.py` works it out."""

from dataclasses import dataclass, field

from dsn2pds.config.model import Config
from dsn2pds.context.names import same_name
from dsn2pds.restore.recording import Recording


@dataclass(frozen=True)
class Credit:
    """What a product takes from its PDS3 label. A label that was written for another file names nothing."""

    sentence: str = ""
    targets: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    missions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """Each as DATA_SET_ID:PRODUCT_ID (Data Provider's Handbook, E.2.6.1.2)."""
    doubts: list[str] = field(default_factory=list)
    """Those of its sentences that say where the label and the data disagree."""

    def narrow(self, config: Config) -> Config:
        """Without the `by_label` targets that the label does not name, if it names any of the config's."""
        targets = config.context.targets
        named = [each for each in targets if any(same_name(name, each.name) for name in self.targets)]
        kept = [each for each in targets if each in named or not each.by_label]
        if not named or kept == targets:
            return config
        return config.model_copy(update={"context": config.context.model_copy(update={"targets": kept})})


def credit_for(recording: Recording, credits: dict[str, Credit]) -> Credit:
    own = [credits[part.path] for part in recording.parts if part.path in credits]
    return Credit(
        " ".join(each.sentence for each in own),
        [name for each in own for name in each.targets],
        [name for each in own for name in each.hosts],
        [name for each in own for name in each.missions],
        [source for each in own for source in each.sources],
        [doubt for each in own for doubt in each.doubts],
    )
