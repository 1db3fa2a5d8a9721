"""What the Dockerfile installs, built from the files that it copies, but into a folder."""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGE = "server/farhelm_server/static"


def install(folder):
    """Returns the folder with the wheel's packages, and its command in bin/."""
    source, site = folder / "source", folder / "site"
    source.mkdir(parents=True)
    ignored = [Path(each).name for each in (ROOT / ".dockerignore").read_text().split()]
    for line in (ROOT / "Dockerfile").read_text().splitlines():
        if line.startswith("COPY") and "--from" not in line:
            *copied, target = line.split()[1:]
            for each in map(ROOT.joinpath, copied):
                if each.is_dir():
                    shutil.copytree(each, source / target, ignore=shutil.ignore_patterns(*ignored))
                else:
                    shutil.copy(each, source / target)
    # The page comes ready, as it does in an sdist, since building it would need the network.
    shutil.copytree(ROOT / PAGE, source / PAGE)
    (source / ".gitignore").write_text(PAGE)
    (source / "PKG-INFO").write_text("Metadata-Version: 2.1\nName: farhelm\nVersion: 0\n")
    run("hatchling", "build", "--target", "wheel", "--directory", folder, cwd=source)
    run("pip", "install", "--no-deps", "--no-index", "--target", site, *folder.glob("*.whl"))
    # In place of the image's warm-up. The kernels' cache is keyed on their sources.
    for kernel in [*ROOT.glob("vehicle_agent/**/*.nb[ic]"), *ROOT.glob("sim/**/*.nb[ic]")]:
        copy = site.joinpath(*kernel.relative_to(ROOT).parts[1:])
        if copy.parent.is_dir():
            shutil.copy(kernel, copy)
    return site


def run(*words, cwd=None):
    result = subprocess.run([sys.executable, "-m", *words], capture_output=True, text=True, cwd=cwd)
    assert result.returncode == 0, result.stdout + result.stderr
