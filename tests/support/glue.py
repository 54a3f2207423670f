"""What the Python tests share: commands in a scratch folder, installing, and waiting."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
SKIPPED = 77
PATIENCE_S = 120


def run(*command, status=0, env=None, **options):
    """Returns all that the command printed. With None for `status`, any will do."""
    done = subprocess.run([str(word) for word in command], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, stdin=subprocess.DEVNULL, errors="replace",
                          env={**os.environ, **{k: str(v) for k, v in (env or {}).items()}},
                          **options)
    if status is not None and done.returncode != status:
        raise AssertionError(f"{command} exited with {done.returncode}:\n{done.stdout[-8000:]}")
    return done.stdout


def install(build, tree):
    """Installs beside `tree`, moves the files there, and lets PATH and pkg-config find them."""
    # By component, so that the manifest of a real installation stays.
    for component in ("cluster", "Unspecified"):
        run("cmake", "--install", build, "--component", component, "--prefix", f"{tree}-first")
    Path(f"{tree}-first").rename(tree)
    os.environ["PATH"] = f"{tree}/bin:{os.environ['PATH']}"
    os.environ["PKG_CONFIG_PATH"] = f"{tree}/lib/pkgconfig"


def flags(library):
    return run("pkg-config", "--cflags", "--libs", library).split()


def wait_for(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting until {what}")
        time.sleep(0.1)


def skip_without_docker():
    if shutil.which("docker") is None:
        print("Skipped: there is no docker command.")
        sys.exit(SKIPPED)
    answer = subprocess.run(["docker", "version"], capture_output=True, text=True)
    if answer.returncode != 0:
        print(f"Skipped: no Docker Engine answers: {answer.stderr}")
        sys.exit(SKIPPED)


class ScratchTest(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp(prefix="recxl-test-"))
        self.addCleanup(shutil.rmtree, self.scratch)

    def here(self, *command, **options):
        return run(*command, cwd=self.scratch, **options)

    def result(self, folder):
        return json.loads((self.scratch / folder / "result.json").read_text())
