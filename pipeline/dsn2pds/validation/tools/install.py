"""Installs the Java tools through Maven, from whichever repositories the user's Maven is set to use."""

import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path, PurePosixPath

from dsn2pds.validation.tools.java import VALIDATE, Tool, ToolError, last_words, run_tool

_POM = """<project xmlns="http://maven.apache.org/POM/4.0.0">
<modelVersion>4.0.0</modelVersion><groupId>dsn2pds</groupId><artifactId>tools</artifactId><version>1</version>
<packaging>pom</packaging><dependencies>{}</dependencies></project>
"""
# validate's own POM names libraries that public repositories lack. It runs without the imaging ones.
_UNPUBLISHED = ("xml-resolver-patched", "jai-core", "jai-codec", "jai_core", "jai_codec")
_LONGEST_REASON = 600


def install(tool: Tool) -> None:
    """The tool's folder appears only when it is whole."""
    maven = shutil.which("mvn")
    if not maven:
        raise ToolError("Maven is not on the PATH; install it and Java 17 (on Debian: apt install maven)")
    tool.folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=tool.folder.parent, prefix=".install-") as scratch:
        work = Path(scratch)
        if not (tool is VALIDATE and _unpack_distribution(maven, tool, work)):
            _resolve_libraries(maven, tool, work)
        if not any((work / "lib").glob(f"{tool.artifact}-{tool.version}*.jar")):
            raise ToolError(f"Maven finished, but delivered no {tool.artifact}-{tool.version}.jar")
        shutil.rmtree(tool.folder, ignore_errors=True)
        (work / "lib").rename(tool.folder)


def _unpack_distribution(maven: str, tool: Tool, work: Path) -> bool:
    artifact = f"-Dartifact={tool.group}:{tool.artifact}:{tool.version}:tar.gz:bin"
    run_tool([maven, "-B", "-q", "dependency:copy", artifact, f"-DoutputDirectory={work}"], work)
    archive = next(work.glob("*.tar.gz"), None)
    if archive is None:
        return False
    (work / "lib").mkdir()
    try:
        with tarfile.open(archive) as tar:
            for member in tar:
                if member.isfile() and member.name.endswith(".jar") and (jar := tar.extractfile(member)):
                    (work / "lib" / PurePosixPath(member.name).name).write_bytes(jar.read())
    except (tarfile.TarError, EOFError) as error:
        raise ToolError(f"{archive.name} from Maven is damaged: {error}") from error
    return True


def _resolve_libraries(maven: str, tool: Tool, work: Path) -> None:
    dependencies = _dependency(tool.group, tool.artifact, tool.version, _UNPUBLISHED if tool is VALIDATE else ())
    if tool is VALIDATE:
        dependencies += _dependency("xml-resolver", "xml-resolver", "1.2", ())
    (work / "pom.xml").write_text(_POM.format(dependencies))
    result = run_tool([maven, "-B", "-q", "dependency:copy-dependencies", f"-DoutputDirectory={work / 'lib'}"], work)
    if result.returncode:
        raise ToolError(f"Maven could not get {tool.group}:{tool.artifact}:{tool.version}: {_mavens_reason(result)}")


def _mavens_reason(result: subprocess.CompletedProcess[str]) -> str:
    """Return why Maven failed. It tells the goal first and the cause last, on one line or several, then advice."""
    plain = re.sub(r"\x1b\[[\d;]*m", "", f"{result.stdout}\n{result.stderr}")
    errors = " ".join(" ".join(re.findall(r"(?m)^\[ERROR\](.*)", plain)).split())
    reason = re.sub(r"^Failed to execute goal .*? project dsn2pds\S* *", "", errors.partition("-> [Help")[0]).strip()
    if len(reason) > _LONGEST_REASON:
        reason = f"{reason[: _LONGEST_REASON // 2]} ... {reason[-_LONGEST_REASON // 2 :]}"
    return reason or last_words(result)


def _dependency(group: str, artifact: str, version: str, without: tuple[str, ...]) -> str:
    exclusions = "".join(
        f"<exclusion><groupId>*</groupId><artifactId>{name}</artifactId></exclusion>" for name in without
    )
    coordinates = f"<groupId>{group}</groupId><artifactId>{artifact}</artifactId><version>{version}</version>"
    return f"<dependency>{coordinates}<exclusions>{exclusions}</exclusions></dependency>"
