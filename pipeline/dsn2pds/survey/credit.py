"""What a product takes from the PDS3 label of its raw file. `label_check` works it out."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from dsn2pds.config.model import Config
from dsn2pds.context.names import same_name
from dsn2pds.restore.recording import Recording


@dataclass(frozen=True)
class Credit:
    """What a product takes from its PDS3 label. A label that was written for another file names nothing."""

    sentence: str = ""
    """For the product's label: which PDS3 product the raw file was, and where its label and data disagree."""
    targets: list[str] = field(default_factory=list)
    hosts: list[str] = field(default_factory=list)
    """The names of the spacecraft."""
    missions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    """Each as DATA_SET_ID:PRODUCT_ID (Data Provider's Handbook, E.2.6.1.2)."""
    doubts: list[str] = field(default_factory=list)
    """Those of its sentences that say where the label and the data disagree."""
    phases: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """`init` drafts these two into the index. A build takes them from there, and never from the label."""

    def narrow(self, config: Config) -> Config:
        """Return the config with only those targets that go with a product of this credit.

        With the targets Venus, Sun (`by_label`) and Mercury (`only_if_named`), a product has:

        - Venus and Sun, if its label names none of the three, or names the Sun;
        - Venus, if it names Venus alone;
        - just those that it names, if Mercury is among them.
        """
        targets = config.context.targets
        usual = [each for each in targets if not each.only_if_named] or targets
        named = [each for each in targets if any(same_name(name, each.name) for name in self.targets)]
        if any(each.only_if_named for each in named):
            kept = named
        elif named:
            kept = [each for each in usual if each in named or not each.by_label]
        else:
            kept = usual
        if kept == targets:
            return config
        return config.model_copy(update={"context": config.context.model_copy(update={"targets": kept})})


def credit_for(recording: Recording, credits: Mapping[str, Credit]) -> Credit:
    """Return the credits of a recording's parts as one. `credits` are by path."""
    own = [credits[part.path] for part in recording.parts if part.path in credits]
    lists = {
        name: [item for credit in own for item in getattr(credit, name)]
        for name in ("targets", "hosts", "missions", "sources", "doubts", "phases", "notes")
    }
    return Credit(" ".join(credit.sentence for credit in own), **lists)
