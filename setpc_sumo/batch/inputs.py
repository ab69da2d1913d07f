"""A self-contained copy of a scenario's SUMO files, with SUMO's outputs switched off.

Many runs can read it at once, it can be sent to another machine, and its content identifies the inputs.
"""

import gzip
import hashlib
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement

from setpc_sumo.bridge.checks import check_before_start
from setpc_sumo.bridge.launch import plan_launch
from setpc_sumo.errors import InputError
from setpc_sumo.network.config import parse_arguments
from setpc_sumo.network.file_references import input_keys, input_path, output_keys
from setpc_sumo.network.xml import read_root, top_elements, write_elements, write_xml
from setpc_sumo.scenario.loading import Scenario
from setpc_sumo.scenario.schema import Sumo

CONFIG, NO_FILE = "run.sumocfg", "NUL"

# Besides the network, the routes and the additional files.
_INPUT_OPTIONS = (
    "weight-files",
    "load-state",
    "alternative-net-file",
    "astar.all-distances",
    "astar.landmark-distances",
    "device.fcd-replay.files",
)
_OUTPUT_OR_GUI_OPTION = re.compile(
    r"output|dump|^(ndump|netstate|log|message-log|error-log|edgedata-files|selection-file)$"
    r"|^(save-|gui-)|^device\.(ssm|toc)\.file$|input-file$|^pedestrian\.jupedsim\.(wkt|py)$"
)
_MAY_NAME_A_FILE = re.compile(rb"(file|File|output|dest|href)\s*=|file[\"']|\0")  # zeros: UTF-16
_CHUNK_BYTES = 2**20


@dataclass(frozen=True)
class StagedInputs:
    sumo: Sumo | None  # replaces the scenario's own table
    digest: str
    folder: str  # its name, among the copies of one queue


def stage_inputs(scenario: Scenario, folder: Path) -> StagedInputs:
    """Check the scenario against its SUMO files, and copy those into the empty `folder`."""
    sumo = scenario.spec.sumo
    if sumo is None:
        return StagedInputs(None, "", folder.name)
    launch = plan_launch(scenario, None)
    check_before_start(scenario, launch)
    copier = _Copier(folder)
    given = {name: value or "true" for name, value in parse_arguments(sumo.arguments).items()}
    files = {
        "net-file": [launch.net_file],
        "route-files": list(launch.config.route_files),
        "additional-files": list(launch.additional_files),
    }
    # Unlike the config's end, one among the arguments wins over the scenario's `end_s`.
    arguments = ["--end", given.pop("end")] if "end" in given else []
    options = {"device.ssm.file": NO_FILE}  # left out, SUMO writes a file for each equipped vehicle
    for source, base in ((launch.config.options, launch.config.path.parent), (given, Path.cwd())):
        for name, value in source.items():
            if name in _INPUT_OPTIONS or (source is given and name in ("net-file", "route-files")):
                files[name] = [input_path(base, part) for part in value.split(",")]
            elif name == "phemlight-path":
                options[name] = f"{base / value}/"
            elif name not in files and not _OUTPUT_OR_GUI_OPTION.search(name):
                options[name] = value
    options |= {name: ",".join(map(copier.copy, paths)) for name, paths in files.items() if paths}
    config = Element("configuration")
    for name in sorted(options):
        SubElement(config, name, value=options[name])
    write_xml(config, folder / CONFIG)
    staged = Sumo(config=CONFIG, mainline=sumo.mainline, arguments=arguments)
    return StagedInputs(staged, _digest(folder), folder.name)


def _digest(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.iterdir()):
        with path.open("rb") as file:
            digest.update(path.name.encode() + hashlib.file_digest(file, "sha256").digest())
    return digest.hexdigest()


class _Copier:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: dict[Path, str] = {}

    def copy(self, path: Path) -> str:
        """Copy a file and those that it reads. Returns the copy's name."""
        path = path.resolve()
        if path in self._names:
            return self._names[path]
        name = f"{len(self._names) + 1}-" + re.sub(r"[^A-Za-z0-9.-]", "_", path.name)
        try:
            rewrite = _may_name_a_file(path)
        except (OSError, EOFError) as error:
            raise InputError(
                f"{path}: cannot be read ({error}). Check where SUMO's files name it."
            ) from error
        name = self._names[path] = name.removesuffix(".gz") if rewrite else name
        if rewrite:
            write_elements(read_root(path), self._redirected(path), self._folder / name)
        else:
            shutil.copyfile(path, self._folder / name)
        return name

    def _redirected(self, path: Path) -> Iterator[Element]:
        """Yield a file's elements, with its inputs pointing at copies and its outputs switched off."""
        for top in top_elements(path):  # an <include> stays one, since its paths start at its own folder
            for element in top.iter():
                element.attrib.pop("edgesFile", None)  # it only narrows an output, and those are off
                for key in filter(element.get, input_keys(element)):
                    element.set(key, self.copy(input_path(path.parent, element.attrib[key])))
                element.attrib |= dict.fromkeys(output_keys(element), NO_FILE)
            yield top


def _may_name_a_file(path: Path) -> bool:
    """Tell whether an XML file may refer to another file.

    Most networks and routes do not, and copying them is far quicker than rewriting them.
    """
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        text = file.read(_CHUNK_BYTES)
        if b"<" not in text[:200]:  # not XML
            return False
        while not _MAY_NAME_A_FILE.search(text):
            if not (more := file.read(_CHUNK_BYTES)):
                return False
            text = text[-100:] + more
    return True
