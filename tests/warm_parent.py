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
import tempfile
import threading
from pathlib import Path

TIMEOUT_SECONDS = 600
LIBRARIES = (
    "snakemake.cli",
    "snakemake.api",
    "snakemake.workflow",
    "snakemake.executors.local",
    "smart_open",
    "pypdfium2",
    "rich.progress",
)
# Python and the libraries read other variables as they start, and a fork would miss a change in those.
HARMLESS = ("DSN2PDS_", "PYTEST_", "OPENBLAS_")
_ENVIRONMENT = dict(os.environ)
_one_at_a_time = threading.Lock()


def run_module(module, *arguments, cwd=None, env=None, **options):
    """What `subprocess.run` gives, with the output as text. Where a fork would differ, Python is started afresh."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    environment = {name: str(value) for name, value in (os.environ if env is None else env).items()}
    if options or _read_at_start(environment) != _read_at_start(_ENVIRONMENT):
        options |= {"capture_output": True, "text": True, "timeout": TIMEOUT_SECONDS}
        return subprocess.run(command, cwd=cwd, env=environment, **options)
    with _one_at_a_time, tempfile.TemporaryDirectory() as folder:
        streams = [Path(folder, "stdout"), Path(folder, "stderr")]
        request = [command[2:], str(Path(cwd or ".").absolute()), environment, _umask(), list(map(str, streams))]
        print(json.dumps(request), file=_parent().stdin, flush=True)
        status = int(_parent().stdout.readline())
        return subprocess.CompletedProcess(command, status, *(stream.read_text() for stream in streams))


def _read_at_start(environment):
    return {name: value for name, value in environment.items() if not name.startswith(HARMLESS)}


def _umask():
    umask = os.umask(0o022)
    os.umask(umask)
    return umask


@functools.cache
def _parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    parent = subprocess.Popen([sys.executable, "-P", __file__], env=_ENVIRONMENT, text=True, **pipes)
    atexit.register(parent.communicate)
    return parent


def _warm_up():
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()
    import dsn2pds

    for name in (*LIBRARIES, *(each.name for each in pkgutil.walk_packages(dsn2pds.__path__, "dsn2pds."))):
        importlib.import_module(name)
    del sys.modules["dsn2pds.__main__"]
    gc.freeze()
    gc.enable()


def _fork_for_each_request():
    """Returns only in a fork, with the request that it is to run."""
    for line in sys.stdin:
        if not (child := os.fork()):
            return json.loads(line)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
    os._exit(0)


def _run_request(words, folder, environment, umask, streams):
    signal.alarm(TIMEOUT_SECONDS)
    for number, path in enumerate([os.devnull, *streams]):
        with Path(path).open("w" if number else "r") as stream:
            os.dup2(stream.fileno(), number)
    os.chdir(folder)
    os.umask(umask)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[:] = words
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
    _run_request(*_fork_for_each_request())
