"""What `init` is asked to do."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from dsn2pds.config.bundle import BundleId
from dsn2pds.errors import InputError
from dsn2pds.formats.declared.declaration import DeclarationText, read_declaration
from dsn2pds.survey.raw_files import Progress, SurveyedFile, list_files, survey_files


@dataclass
class InitRequest:
    """The arguments of `dsn2pds init`, checked as far as they can be before any file is surveyed."""

    raw: Path
    out: Path
    progress: Progress
    bundle_id: str | None = None
    ancillary: Path | None = None
    declaration_paths: Sequence[Path] = ()
    force: bool = False
    cores: int = 1
    warnings: list[str] = field(default_factory=list, init=False)
    """What was noticed as the declarations were read."""

    def __post_init__(self) -> None:
        if self.raw.exists() and not self.raw.is_dir():
            raise InputError(
                f"{self.raw}: is a file, but init takes a folder. Give the folder that holds it, "
                f"{self.raw.absolute().parent}; `dsn2pds inspect` looks at one file."
            )
        if self.ancillary and not self.ancillary.is_dir():
            raise InputError(f"{self.ancillary}: no such folder (--ancillary)")
        if self.out.suffix.lower() not in (".yaml", ".yml") or self.out.is_dir():
            raise InputError(f"{self.out}: --out names the config to write, and ends in .yaml")
        try:
            self.bundle_id = TypeAdapter(BundleId | None).validate_python(self.bundle_id)
        except ValidationError as error:
            raise InputError(f"--bundle-id: {error.errors()[0]['msg'].removeprefix('Value error, ')}") from error

    @cached_property
    def declarations(self) -> list[DeclarationText]:
        """In the order given, which is that in which a file is tried against them."""
        paths_by_name: dict[str, Path] = {}
        declarations = []
        for path in self.declaration_paths:
            declaration = read_declaration(path, warn=self.warnings.append)
            if declaration.name in paths_by_name:
                raise InputError(
                    f"{paths_by_name[declaration.name]} and {path}: both declare a format named {declaration.name}, "
                    "as a format is named after its file. Rename one, or give it only once."
                )
            paths_by_name[declaration.name] = path
            declarations.append(declaration)
        return declarations

    @property
    def declaration_files(self) -> dict[str, str]:
        """By format, as the config names them: from its own folder."""
        pairs = zip(self.declarations, self.declaration_paths, strict=True)
        return {each.name: os.path.relpath(path, self.out.parent) for each, path in pairs}

    def files_in(self, folder: Path) -> list[SurveyedFile]:
        """Survey a folder."""
        return survey_files(list_files(folder), {}, self.cores, self.progress)
