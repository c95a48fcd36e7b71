"""The Calc extension, gridcop.oxt, generated from the catalogue."""

import io
import json
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

from gridcop._frontend import write_whole

from .._formulas import FUNCTIONS
from .office.translation import ARRAY_SUFFIX, RANGE, SERVICE, Functions

IDENTIFIER = "org.gridcop.calc"
SETTINGS = "pythonpath/gridcop_calc/settings.json"
_RANGES = ("x", "y", "table", "given", "mass")
_DATA = (*_RANGES, "permutation")
_EVENTS = ("OnLoadFinished", "OnLoad", "OnCreate", "OnSaveDone", "OnSaveAsDone")
_REFERENCE = "com::sun::star::table::XCellRange"
_DOCUMENT = "[in] com::sun::star::beans::XPropertySet document"  # Calc fills this in itself

_MANIFEST = """<?xml version="1.0" encoding="UTF-8"?>
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
 <manifest:file-entry manifest:full-path="types.idl"
  manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
 <manifest:file-entry manifest:full-path="gridcop.components"
  manifest:media-type="application/vnd.sun.star.uno-components"/>
 <manifest:file-entry manifest:full-path="Jobs.xcu"
  manifest:media-type="application/vnd.sun.star.configuration-data"/>
</manifest:manifest>
"""
_DESCRIPTION = """<?xml version="1.0" encoding="UTF-8"?>
<description xmlns="http://openoffice.org/extensions/description/2006">
 <identifier value="{identifier}"/>
 <version value="{version}"/>
 <display-name><name lang="en">gridcop</name></display-name>
</description>
"""
_COMPONENTS = """<?xml version="1.0" encoding="UTF-8"?>
<components xmlns="http://openoffice.org/2010/uno-components">
 <component loader="com.sun.star.loader.Python" uri="./component.py">
  {implementations}
 </component>
</components>
"""
_JOBS = """<?xml version="1.0" encoding="UTF-8"?>
<oor:component-data xmlns:oor="http://openoffice.org/2001/registry"
 oor:name="Jobs" oor:package="org.openoffice.Office">
 <node oor:name="Jobs"><node oor:name="gridcop" oor:op="replace">
  <prop oor:name="Service"><value>org.gridcop.Events</value></prop>
 </node></node>
 <node oor:name="Events">{events}</node>
</oor:component-data>
"""
_EVENT = """
  <node oor:name="{}" oor:op="fuse">
   <node oor:name="JobList"><node oor:name="gridcop" oor:op="replace"/></node>
  </node>"""
_ENTRY = """import os
import sys

# An empty or relative entry of PYTHONPATH leads to the folder in which Calc was started.
entries = os.environ.get("PYTHONPATH", os.sep).split(os.pathsep)
named = {{os.path.abspath(entry) for entry in entries if os.path.isabs(entry)}}
stray = set(map(os.path.abspath, entries)) - named
usual, sys.path = sys.path, [folder for folder in sys.path if folder not in stray]
try:
    from {package}.{module} import implementations as g_ImplementationHelper
finally:
    sys.path = usual  # Calc's other extensions share it
"""


def build(out: Path) -> Path:
    """Write gridcop.oxt, bound to this interpreter, into the folder `out`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in addin_files().items():
            archive.writestr(name, text)
    path = out if out.suffix == ".oxt" else out / "gridcop.oxt"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, buffer.getvalue())
    return path


def addin_files() -> dict[str, str]:
    description = _DESCRIPTION.format(identifier=IDENTIFIER, version=version("gridcop"))
    return {
        "META-INF/manifest.xml": _MANIFEST,
        "description.xml": description,
        "types.idl": _types(),
        SETTINGS: json.dumps(_settings(), indent=1),
        "Jobs.xcu": _JOBS.format(events="".join(map(_EVENT.format, _EVENTS))),
        **_component(
            "gridcop_calc", "addin", [SERVICE, "com.sun.star.sheet.AddIn"], ["org.gridcop.Events"]
        ),
    }


def driver_files() -> dict[str, str]:
    return _component("gridcop_driver", "driver", ["org.gridcop.Driver"])


def data_parameters() -> Functions:
    """For each function, the arguments that take many cells, and those that are usually ranges."""
    return {
        name: {
            "data": [k for k, a in enumerate(f.arguments) if a.name in _DATA],
            "references": [
                k for k, a in enumerate(f.arguments) if a.name in _RANGES and not a.optional
            ],
        }
        for name, f in FUNCTIONS.items()
    }


def _component(package: str, module: str, *implementations: list[str]) -> dict[str, str]:
    listed = "".join(
        f'<implementation name="{services[0]}">'
        + "".join(f'<service name="{service}"/>' for service in services)
        + "</implementation>"
        for services in implementations
    )
    sources = sorted(Path(__file__).with_name("office").glob("*.py"))
    return {
        "gridcop.components": _COMPONENTS.format(implementations=listed),
        "component.py": _ENTRY.format(package=package, module=module),
        **{f"pythonpath/{package}/{p.name}": p.read_text(encoding="utf-8") for p in sources},
    }


def _methods() -> dict[str, dict[str, Any]]:
    methods: dict[str, dict[str, Any]] = {}
    for name, parameters in data_parameters().items():
        function, references = FUNCTIONS[name], parameters["references"]
        common = {"name": name, "arguments": [[a.name, a.help] for a in function.arguments]}
        methods[name] = {**common, "help": function.help, "references": references}
        if references:
            note = f"{name} on computed arrays. Type {name}: it becomes this where needed."
            methods[name + ARRAY_SUFFIX] = {**common, "help": note, "references": []}
    methods[RANGE] = {
        "name": RANGE,
        "arguments": [["range", "A cell or a range."]],
        "help": "Keeps a reference's blanks and error cells intact. It is put in where needed.",
        "references": [0],
    }
    return methods


def _settings() -> dict[str, Any]:
    return {
        "command": [sys.executable, "-m", f"{__package__}.worker"],
        "functions": _methods(),
        "parameters": data_parameters(),
    }


def _types() -> str:
    lines = []
    for name, method in _methods().items():
        parameters = ", ".join(
            f"[in] {_REFERENCE if k in method['references'] else 'any'} a{k}"
            for k in range(len(method["arguments"]))
        )
        if name == RANGE:
            lines.append(f"string {name}({parameters});")
        else:
            lines.append(f"sequence< sequence< any > > {name}({parameters}, {_DOCUMENT});")
    body = "\n".join(lines)
    return f"module org {{ module gridcop {{ interface XFormulas {{\n{body}\n}}; }}; }};\n"
