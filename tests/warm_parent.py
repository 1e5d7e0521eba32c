"""Runs `python -m MODULE` in a fork of a process that has done the importing, which is most of a small build's cost.

The fork is a process of its own, with its own streams, folder, environment and exit status.
"""

import atexit
import functools
import gc
import importlib
import json
import os
import pkgutil
import runpy
import signal
import subprocess
import sys
import tarfile
import tempfile
import threading
from pathlib import Path

TIMEOUT_SECONDS = 600
RELEASED = Path(__file__).parent / "compatibility" / "d1e8c6f.tar.xz"
LIBRARIES = ("snakemake.cli", "snakemake.profiles", "smart_open", "rich.progress", "yte")
# Python and the libraries read other variables as they start, and a fork would miss a change in those.
HARMLESS = ("DSN2PDS_", "PYTEST_", "OPENBLAS_")
_ENVIRONMENT = dict(os.environ)
_one_at_a_time = threading.Lock()


def run_module(module, *arguments, cwd=None, env=None, before="", **options):
    """What `subprocess.run` gives, with the output as text. Where a fork would differ, Python is started afresh."""
    if options or _read_at_start(os.environ if env is None else env) != _read_at_start(_ENVIRONMENT):
        assert not before, "only a fork runs it"
        options |= {"capture_output": True, "text": True, "timeout": TIMEOUT_SECONDS}
        return subprocess.run([sys.executable, "-m", module, *map(str, arguments)], cwd=cwd, env=env, **options)
    fork = Fork(module, *arguments, cwd=cwd, env=env, before=before)
    try:
        streams = fork.communicate()
    except KeyboardInterrupt:
        os.killpg(fork.pid, signal.SIGKILL)
        raise
    return subprocess.CompletedProcess([module, *arguments], fork.returncode, *streams)


class Fork:
    """Like `subprocess.Popen` with `start_new_session`. `before` is code that it runs first, to bring about a fault."""

    def __init__(self, module, *arguments, cwd=None, env=None, before=""):
        self.returncode = None
        self._folder = tempfile.TemporaryDirectory()
        self._streams = [f"{self._folder.name}/{name}" for name in ("stdout", "stderr")]
        environment = {name: str(value) for name, value in (os.environ if env is None else env).items()}
        folder = str(Path(cwd or ".").absolute())
        self.pid = _ask("start", [module, *map(str, arguments)], folder, environment, _umask(), self._streams, before)

    def poll(self):
        if self.returncode is None:
            self.returncode = _ask("wait", self.pid, os.WNOHANG)
        return self.returncode

    def communicate(self):
        if self.returncode is None:
            self.returncode = _ask("wait", self.pid, 0)
        with self._folder:
            return [Path(stream).read_text() for stream in self._streams]


def _ask(*request):
    with _one_at_a_time:
        print(json.dumps(request), file=_parent().stdin, flush=True)
        return json.loads(_parent().stdout.readline())


def _read_at_start(environment):
    return {name: value for name, value in environment.items() if not name.startswith(HARMLESS)}


def _umask():
    umask = os.umask(0o022)
    os.umask(umask)
    return umask


@functools.cache
def _parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = _ENVIRONMENT | {"DSN2PDS_SCHEMAS": os.environ.get("DSN2PDS_SCHEMAS", "")}
    parent = subprocess.Popen([sys.executable, "-P", __file__], env=environment, text=True, **pipes)
    atexit.register(parent.communicate)
    return parent


def _warm_up():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    import dsn2pds

    for name in (*LIBRARIES, *(each.name for each in pkgutil.walk_packages(dsn2pds.__path__, "dsn2pds."))):
        importlib.import_module(name)
    del sys.modules["dsn2pds.__main__"]
    _fill_caches()
    gc.freeze()
    gc.enable()


def _fill_caches():
    """Only those that hold what is compiled or parsed, under the key of what it was made from."""
    from snakemake.cli import get_argument_parser

    from dsn2pds import resources
    from dsn2pds.browse import page as browse_page
    from dsn2pds.browse import signal_page
    from dsn2pds.context.registry import registered_products
    from dsn2pds.pds4 import facts
    from dsn2pds.report import page, thumbnails
    from dsn2pds.validation import validate
    from dsn2pds.workflow import planning, saved_plan, storage

    get_argument_parser()
    registered_products()
    signal_page.prepare()
    thumbnails.thumbnail(browse_page.archival_pdf(browse_page.new_figure(), "", ""))
    page._compiled((resources.TEMPLATES / "report.html").read_text("utf-8"))
    for kind in (facts.FileFacts, planning._Known, saved_plan._SavedPlan):
        storage._adapter(kind)
    # NASA's schemas and the rules of PDF/A are compiled as labels come to need them.
    with tempfile.TemporaryDirectory() as folder, tarfile.open(RELEASED) as archive:
        archive.extractall(folder, [each for each in archive if each.name.startswith("out/trial/")], filter="data")
        validate(Path(folder, "out/trial"), cores=1)


def _serve():
    """Returns only in a fork, with what it is to run."""
    for line in sys.stdin:
        verb, *details = json.loads(line)
        if verb == "wait":
            ended, status = os.waitpid(*details)
            answer = os.waitstatus_to_exitcode(status) if ended else None
        elif not (answer := os.fork()):
            return details
        print(json.dumps(answer), flush=True)
    os._exit(0)


def _run_in_fork(words, folder, environment, umask, streams, before):
    os.setsid()
    # A shell's background job ignores SIGINT, and the fork would inherit that from the test run.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.alarm(TIMEOUT_SECONDS)
    for number, path in enumerate([os.devnull, *streams]):
        with Path(path).open("w" if number else "r") as stream:
            os.dup2(stream.fileno(), number)
    os.chdir(folder)
    os.umask(umask)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[:] = words
    exec(before, {})
    try:
        runpy.run_module(words[0], run_name="__main__", alter_sys=True)
    except SystemExit as stop:
        if not isinstance(stop.code, int | None):
            raise
        _exit(stop.code or 0)
    _exit(0)


def _exit(status):
    """As Python does, short of freeing every object, which takes a third of a second in a fork."""
    threading._shutdown()
    atexit._run_exitfuncs()
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(status)


if __name__ == "__main__":
    _warm_up()
    _run_in_fork(*_serve())
