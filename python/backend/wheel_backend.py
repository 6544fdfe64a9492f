"""Builds the wheel (PEP 517), from a clone of the repository.

It holds the package, the program, and the HiGHS library that the program finds or installs. A backend of its own
means that building needs only Go, and fetches nothing for Python.
"""

import base64
import hashlib
import json
import os
import platform
import re
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import zipfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parent

# What HiGHS needs from its conda prefix, which it finds beside itself.
COMPANIONS = ("libstdc++.so.6", "libgcc_s.so.1", "libc++.1.dylib", "msvcp140.dll", "vcruntime140*.dll")
GCC_NOTICE = """libstdc++ and libgcc_s are conda-forge's builds of GCC's libraries, unchanged. They are under the GNU
General Public License, version 3, with the exception below. https://gcc.gnu.org has their source and that licence.

"""


class UnsupportedOperation(Exception):
    """There is no source distribution: the repository is that."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("bilc has no source distribution; build a wheel, as with: pip wheel ./python")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    release = os.environ.get("BILC_VERSION", "v0.dev0")
    number, _, label = release.removeprefix("v").partition("-")
    version = f"{number}+{re.sub(r'[^a-z0-9]+', '.', label.lower())}" if label else number  # as PEP 440 has it
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "bilc.exe" if sys.platform == "win32" else "bilc")
        _go("build", "-trimpath", f"-ldflags=-s -w -X main.release={release}", "-o", str(program), "./cmd/bilc")
        libraries, licences = _highs(program)
        files = {f"bilc/bin/{path.name}": path.read_bytes() for path in (program, *libraries)}
    for path in sorted((PACKAGE / "bilc").glob("*.*")):
        files[f"bilc/{path.name}"] = path.read_bytes()
    machine = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    if sys.platform == "darwin":  # Python's own tag may claim both processors
        machine = f"macosx_11_0_{platform.machine()}"
    info, tag = f"bilc-{version}.dist-info", f"py3-none-{machine}"
    licences["Go-modules.txt"] = _go_licences()
    texts = _metadata(version, tag) | {f"licenses/{name}": text for name, text in licences.items()}
    files |= {f"{info}/{name}": text.encode() for name, text in texts.items()}
    wheel = f"bilc-{version}-{tag}.whl"
    _write(Path(wheel_directory, wheel), files, f"{info}/RECORD")
    return wheel


def _go(*args: str) -> str:
    try:
        return subprocess.check_output(["go", *args], cwd=ROOT, env=os.environ | {"CGO_ENABLED": "0"}, text=True)
    except FileNotFoundError:
        sys.exit("Building bilc needs Go on the path. Install it, or install a wheel of bilc.")


def _highs(program: Path) -> tuple[list[Path], dict[str, str]]:
    """Give the files of a HiGHS from conda-forge, and their licences. A release must have them."""
    if os.environ.get("BILC_NO_INSTALL", "0") in ("", "0"):
        subprocess.run([program, "setup"], stdin=subprocess.DEVNULL, check=False)
    found = json.loads(subprocess.check_output([program, "solvers", "--json"]))["solvers"][0]
    library = Path(found.get("path", ""))
    prefix = library.parent.parent
    licence = prefix / "share/doc/HIGHS/LICENSE.txt"
    if not library.is_absolute() or not licence.exists():
        lack = "found no HiGHS from conda-forge for the wheel: install micromamba, or set BILC_HIGHS to its prefix"
        if "BILC_VERSION" in os.environ:
            sys.exit(f"error: {lack}")
        print(f"warning: {lack}", file=sys.stderr)
        return [], {}
    licences = {"HiGHS.txt": licence.read_text(encoding="utf-8")}
    for exception in prefix.glob("share/licenses/libstdc++/*"):
        licences["GCC.txt"] = GCC_NOTICE + exception.read_text(encoding="utf-8")
    return [library, *(path for name in COMPANIONS for path in library.parent.glob(name))], licences


def _go_licences() -> str:
    form = "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"
    modules = {*_go("list", "-deps", "-f", form, "./cmd/bilc").splitlines(), "go " + _go("env", "GOROOT").strip()}
    return "".join(
        f"==== {module}: {path.name}\n\n{path.read_text(encoding='utf-8', errors='replace')}\n"
        for module, folder in (line.split(" ", 1) for line in sorted(modules - {""}))
        for path in sorted(Path(folder).iterdir())
        if path.name.startswith(("LICENSE", "LICENCE", "COPYING", "NOTICE")) and path.is_file()
    )


def _metadata(version: str, tag: str) -> dict[str, str]:
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    metadata = (
        f"Metadata-Version: 2.1\nName: {project['name']}\nVersion: {version}\n"
        f"Summary: {project['description']}\nRequires-Python: {project['requires-python']}\n"
    )
    for extra, packages in project["optional-dependencies"].items():
        metadata += f"Provides-Extra: {extra}\n"
        metadata += "".join(f'Requires-Dist: {package}; extra == "{extra}"\n' for package in packages)
    scripts = "".join(f"{name} = {target}\n" for name, target in project["scripts"].items())
    return {
        "METADATA": metadata,
        "WHEEL": f"Wheel-Version: 1.0\nGenerator: bilc\nRoot-Is-Purelib: false\nTag: {tag}\n",
        "entry_points.txt": "[console_scripts]\n" + scripts,
    }


def _write(path: Path, files: dict[str, bytes], record: str) -> None:
    lines = [
        f"{name},sha256={base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip('=')},{len(content)}"
        for name, content in files.items()
    ]
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in (files | {record: "\n".join([*lines, f"{record},,\n"]).encode()}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.startswith("bilc/bin/") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
