"""Downloads NASA's schemas and list of context products into the schema folder."""

import re
import socket
import ssl
import time
import urllib.request
from collections.abc import Iterable, Iterator
from http import HTTPStatus
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError, URLError

from lxml import etree

from dsn2pds.context.registry import CONTEXT_LIST, read_context_list
from dsn2pds.errors import InputError
from dsn2pds.validation.files import list_files, looks_like_label
from dsn2pds.validation.label import LabelError, read_label, safe_parser
from dsn2pds.validation.report import shorten
from dsn2pds.validation.run import root_of
from dsn2pds.validation.schemas import CORE_FOLDER, XSD, local_copy, named_schemas, named_schematrons
from dsn2pds.validation.schematron import SCH

NASA_SCHEMAS = "https://pds.nasa.gov/pds4"
NASA_CONTEXT_LIST = f"https://raw.githubusercontent.com/NASA-PDS/validate/main/src/main/resources/util/{CONTEXT_LIST}"
MAX_BYTES = 64 * 2**20
TIMEOUT_SECONDS = 60
PAUSE_SECONDS = (1, 3)
"""Before the second try and the third."""
_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def core_files(version: str) -> list[str]:
    """The core XSD and Schematron of an Information Model version: 1.16.0.0 is in PDS4_PDS_1G00."""
    parts = [int(part) for part in version.split(".")] if re.fullmatch(r"\d{1,2}(\.\d{1,2}){1,3}", version) else []
    if not parts or max(parts) >= len(_DIGITS):
        raise InputError(f"'{version}' is not an Information Model version, such as 1.16.0.0")
    code = "".join(_DIGITS[part] for part in parts).ljust(4, "0")
    return [f"{CORE_FOLDER}/PDS4_PDS_{code}.{suffix}" for suffix in ("xsd", "sch")]


def addresses_named_in(path: Path) -> list[str]:
    """Return the address of each XSD and Schematron file that a label, or the labels of a bundle, name."""
    root = root_of(path)
    names = [name for name in list_files(root) if looks_like_label(root, name)] if path.is_dir() else [path.name]
    addresses = set()
    for name in names:
        try:
            label = read_label(root / name)
        except LabelError as error:
            raise InputError(f"{root / name}: {error}") from error
        addresses |= {*named_schemas(label).values(), *(model.get("href") for model in named_schematrons(label))}
    return sorted(addresses)


def files_named_in(path: Path) -> list[str]:
    """Return NASA's files that a label, or the labels of a bundle, name."""
    return _nasa_paths(addresses_named_in(path))


def unfetchable_in(path: Path, folder: Path) -> list[str]:
    """Return a message for each file that the labels name, and that is neither NASA's nor in the schema folder."""
    others = (address for address in addresses_named_in(path) if not _nasa_paths([address]))
    return [
        f"{shorten(address, 300)}: cannot be fetched, as it is not under {NASA_SCHEMAS}; copy it into {folder}"
        for address in others
        if not local_copy(address, folder)
    ]


def _nasa_paths(addresses: Iterable[str]) -> list[str]:
    """Only the path is taken from an address, so that a label cannot choose the host or the place on disk."""
    matches = (re.search(r"/pds4/((?:\w[\w.-]*/)+\w[\w.-]*\.(?:xsd|sch))$", address, re.ASCII) for address in addresses)
    return sorted({match[1] for match in matches if match})


def fetch(folder: Path, names: list[str], mirror: str | None = None, failures: Iterable[str] = ()) -> Iterator[Path]:
    """Yield each file once it is in place. A mirror is laid out as the schema folder is.

    One file that fails does not stop the others: all failures, with any that are given, are raised together at the end.
    """
    if mirror and not mirror.startswith(("http://", "https://")):
        raise InputError(f"'{mirror}' is not an http or https address")
    base = (mirror or NASA_SCHEMAS).rstrip("/")
    failures = list(failures)
    wanted = list(dict.fromkeys(names))
    for name in wanted:
        try:
            content = _download(f"{base}/{name}")
            wanted += [imported for imported in _imports(content, f"{base}/{name}") if imported not in wanted]
        except InputError as error:
            failures.append(str(error))
        else:
            yield _store(folder / name, content)
    try:
        content = _context_list(f"{base}/{CONTEXT_LIST}" if mirror else NASA_CONTEXT_LIST)
    except InputError as error:
        failures.append(str(error))
    else:
        yield _store(folder / CONTEXT_LIST, content)
    if failures:
        advice = "Run the command again, or copy the files from another machine and name their folder with --schemas."
        raise InputError(*failures, advice)


def _context_list(address: str) -> bytes:
    """Download the list of context products, and refuse an answer that is none."""
    content = _download(address)
    try:
        read_context_list(content)
    except ValueError as error:
        raise InputError(f"{address}: the answer is not a list of context products") from error
    return content


def _download(address: str) -> bytes:
    """Return a file's content. After a fault that may pass, wait and try again."""
    pauses = iter(PAUSE_SECONDS)
    while True:
        try:
            return _download_once(address)
        except (OSError, HTTPException, ValueError) as error:
            pause = next(pauses, None) if _may_pass(error) else None
            if pause is None:
                raise InputError(f"{address}: cannot be downloaded ({error})") from error
            time.sleep(pause)


def _download_once(address: str) -> bytes:
    with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as answer:
        content: bytes = answer.read(MAX_BYTES + 1)
        # A read of a given size does not itself complain if the connection ends early.
        if answer.length and len(content) <= MAX_BYTES:
            raise IncompleteRead(content, answer.length)
    if len(content) > MAX_BYTES:
        raise InputError(f"{address}: the answer is larger than the limit of {MAX_BYTES >> 20} MiB")
    return content


def _may_pass(error: BaseException) -> bool:
    """Return True for a busy or failing server, a time-out or a broken connection; False for an answer such as 404."""
    if isinstance(error, HTTPError):
        return error.code >= 500 or error.code in (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
    cause = error.reason if isinstance(error, URLError) else error
    if isinstance(cause, socket.gaierror):
        return cause.errno == socket.EAI_AGAIN
    return isinstance(cause, TimeoutError | ConnectionError | IncompleteRead | ssl.SSLEOFError)


def _imports(content: bytes, address: str) -> list[str]:
    """Also refuses an error page or a cut download, which would otherwise spoil every later check."""
    try:
        root = etree.fromstring(content, safe_parser())
    except etree.XMLSyntaxError as error:
        raise InputError(f"{address}: the answer is not a schema: {error.msg}") from error
    if root.tag != (XSD if address.endswith(".xsd") else SCH) + "schema":
        raise InputError(f"{address}: the answer is not a schema")
    return _nasa_paths(element.get("schemaLocation", "") for element in root.iterchildren(XSD + "import"))


def _store(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(path.name + ".part")
    draft.write_bytes(content)
    return draft.replace(path)
