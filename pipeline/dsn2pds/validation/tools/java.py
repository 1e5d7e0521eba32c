"""Finds and starts the installed Java tools."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from dsn2pds.validation.folders import tools_folder
from dsn2pds.validation.report import shorten


class ToolError(Exception):
    """A tool is absent, or gave no answer."""


@dataclass(frozen=True)
class Tool:
    name: str
    title: str
    group: str
    artifact: str
    version: str
    main_class: str

    @property
    def folder(self) -> Path:
        return tools_folder() / f"{self.name}-{self.version}"

    @property
    def is_installed(self) -> bool:
        try:
            return any(self.folder.glob("*.jar"))
        except OSError:
            return False  # The user's cache may be in a home folder that is closed to them.

    @property
    def can_run(self) -> bool:
        try:
            return bool(self.command())
        except ToolError:
            return False

    def command(self, *java_options: str) -> list[str]:
        if not self.is_installed:
            raise ToolError(f"it is not installed; run `dsn2pds tools install {self.name}` (needs Java 17 and Maven)")
        # Its own jar comes first: one of validate's libraries has a class of the same name as validate's.
        jars = [*sorted(self.folder.glob(f"{self.artifact}-{self.version}*.jar")), self.folder / "*"]
        return [find_java(), *java_options, "-cp", os.pathsep.join(map(str, jars)), self.main_class]


VALIDATE = Tool(
    "validate", "NASA validate", "gov.nasa.pds", "validate", "4.2.0", "gov.nasa.pds.validate.ValidateLauncher"
)
VALIDATE_RELEASE = (
    f"https://github.com/NASA-PDS/validate/releases/download/v{VALIDATE.version}/validate-{VALIDATE.version}-bin.tar.gz"
)
VERAPDF = Tool(
    "verapdf", "veraPDF", "org.verapdf.apps", "greenfield-apps", "1.28.2", "org.verapdf.apps.GreenfieldCliWrapper"
)
TOOLS = {tool.name: tool for tool in (VALIDATE, VERAPDF)}


def find_java() -> str:
    home = os.environ.get("JAVA_HOME")
    java = (home and shutil.which("java", path=Path(home) / "bin")) or shutil.which("java")
    if not java:
        raise ToolError("Java is not on the PATH; install Java 17 (on Debian: apt install default-jre-headless)")
    return java


def run_tool(command: list[str], folder: Path) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise ToolError(f"{command[0]} cannot be started: {error.strerror}") from error


def last_words(result: subprocess.CompletedProcess[str]) -> str:
    lines = [line.strip() for line in (result.stderr.strip() or result.stdout).splitlines() if line.strip()]
    said = [line for line in lines if not line.startswith(("at ", "..."))]  # Not the Java stack.
    return f"exit code {result.returncode}" + (f": {shorten(said[-1], 300)}" if said else "")
