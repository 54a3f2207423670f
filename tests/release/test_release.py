"""What a new user does, each in a clean Debian container. scripts/test-release gives the arguments:
the base image, the .deb, and the options for scripts/test in the clone."""

import os
import re
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from glue import SOURCE, run

BASE, DEB, *TEST_OPTIONS = sys.argv[1:]
AS_USER = ["--user", "user", "--workdir", "/home/user"]


def with_the_deb(container):
    run("docker", "cp", DEB, f"{container}:/recxl.deb")
    run("docker", "cp", SOURCE / "tests/install/use.sh", f"{container}:/use.sh")
    run("docker", "exec", container, "sh", "-exc", """
        chmod a+rx /recxl.deb /use.sh
        apt-get install -y -qq --no-install-recommends /recxl.deb""")
    run("docker", "exec", *AS_USER, container, "sh", "-exc", """
        examples=/usr/share/recxl/examples
        /use.sh $examples
        clang-19 $examples/workload/counter.c $(pkg-config --cflags --libs recxl-worker) -o counter
        test "$(recxl run -- ./counter)" = "counted 1600"
        clang-19 $examples/replog/rebuild.c $(pkg-config --cflags --libs replog) -o rebuild
        ./rebuild | grep "hello, world"
        recxl sweep $examples/sweeps/protocols.sweep --out sweep --list | grep /usr/bin/recxl-grid
        """)
    run("docker", "exec", container, "sh", "-exc", """
        dpkg --purge recxl
        test -z "$(find /usr -xdev -iname '*recxl*')" """)


def with_a_clone(container):
    bundle = Path(DEB).with_name(f"{container}.bundle")
    run("git", "-C", SOURCE, "bundle", "create", bundle, "HEAD")
    run("docker", "cp", bundle, f"{container}:/recxl.bundle")
    bundle.unlink()
    run("docker", "exec", container, "sh", "-exc", """
        chmod a+r /recxl.bundle
        apt-get install -y -qq --no-install-recommends git sudo
        rm -rf /var/lib/apt/lists/*
        echo 'user ALL=(ALL) NOPASSWD: ALL' >/etc/sudoers.d/user""")
    said = run("docker", "exec", *AS_USER, container, "sh", "-exc", """
        git clone --quiet --bare /recxl.bundle origin.git
        git clone --quiet "file://$PWD/origin.git" recxl
        cd recxl
        scripts/demo >../demo.txt
        grep "and 0 under ReCXL" ../demo.txt
        scripts/test "$@"
        test -z "$(git status --porcelain)"
        mkdir ../work
        cd ../work
        PATH=$HOME/recxl/build/bin:$PATH ../recxl/tests/install/use.sh ../recxl/examples
        """, "sh", *TEST_OPTIONS)
    print(*re.findall(r"(?m)^.*(?:tests passed,|\(Skipped\)).*$", said), sep="\n", flush=True)


def passes(trial):
    container = f"recxl-test-{os.getpid()}-{trial.__name__}"
    started = time.monotonic()
    try:
        # The init reaps the orphans that some tests make. The sleep bounds the container's life.
        run("docker", "run", "--detach", "--rm", "--init", "--name", container,
            "--env", "DEBIAN_FRONTEND=noninteractive", BASE, "sleep", "1h")
        run("docker", "exec", container, "sh", "-ec", "useradd --create-home user; apt-get update")
        trial(container)
    except AssertionError as failure:
        print(f"{trial.__name__} failed: {failure}", flush=True)
        return False
    finally:
        run("docker", "rm", "--force", container, status=None)
    print(f"{trial.__name__} passed in {time.monotonic() - started:.0f} s", flush=True)
    return True


if __name__ == "__main__":
    with ThreadPoolExecutor() as pool:
        outcomes = list(pool.map(passes, [with_the_deb, with_a_clone]))
    print(f"release: {outcomes.count(True)} passed, {outcomes.count(False)} failed")
    sys.exit(0 if all(outcomes) else 1)
