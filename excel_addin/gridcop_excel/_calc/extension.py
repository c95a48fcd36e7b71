"""The .oxt, generated from the catalogue."""

import io
import json
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path
from typing import Any

from .._formulas import FUNCTIONS
from .files import write_whole

IDENTIFIER = "org.gridcop.calc"
SERVICE = "org.gridcop.Formulas"
SETTINGS = "pythonpath/gridcop_calc/settings.json"
RANGE = "COP_RANGE"
_REFERENCE = "com::sun::star::table::XCellRange"

_MANIFEST = """<?xml version="1.0" encoding="UTF-8"?>
<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
 <manifest:file-entry manifest:full-path="types.idl"
  manifest:media-type="application/vnd.sun.star.uno-typelibrary;type=RDB"/>
 <manifest:file-entry manifest:full-path="gridcop.components"
  manifest:media-type="application/vnd.sun.star.uno-components"/>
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
  <implementation name="{name}">{services}</implementation>
 </component>
</components>
"""


def build(out: Path) -> Path:
    """Write gridcop.oxt, bound to this interpreter, into the folder `out`."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in addin_files().items():
            archive.writestr(name, text)
    path = out if out.suffix == ".oxt" else out / "gridcop.oxt"
    write_whole(path, buffer.getvalue())
    return path


def addin_files() -> dict[str, str]:
    description = _DESCRIPTION.format(identifier=IDENTIFIER, version=version("gridcop"))
    return {
        "META-INF/manifest.xml": _MANIFEST,
        "description.xml": description,
        "types.idl": _types(),
        SETTINGS: json.dumps(_settings(), indent=1),
        **_component("gridcop_calc", "addin", SERVICE, "com.sun.star.sheet.AddIn"),
    }


def driver_files() -> dict[str, str]:
    return _component("gridcop_driver", "driver", "org.gridcop.Driver")


def _component(package: str, module: str, *services: str) -> dict[str, str]:
    listed = "".join(f'<service name="{service}"/>' for service in services)
    sources = sorted(Path(__file__).with_name("office").glob("*.py"))
    return {
        "gridcop.components": _COMPONENTS.format(name=services[0], services=listed),
        "component.py": f"from {package}.{module} import implementations as g_ImplementationHelper\n",  # noqa: E501
        **{f"pythonpath/{package}/{p.name}": p.read_text(encoding="utf-8") for p in sources},
    }


def _settings() -> dict[str, Any]:
    functions = {
        name: {"name": name, "help": f.help, "arguments": [[a.name, a.help] for a in f.arguments]}
        for name, f in FUNCTIONS.items()
    }
    functions[RANGE] = {
        "name": RANGE,
        "help": "Hands a range to the COP_ function around it with its error cells and blanks "
        "intact, and without its empty rows. For Calc only.",
        "arguments": [["range", "A reference, such as A:A."]],
    }
    return {
        "service": SERVICE,
        "interface": "org.gridcop.XFormulas",
        "command": [sys.executable, "-m", f"{__package__}.worker"],
        "functions": functions,
    }


def _types() -> str:
    methods = [f"string {RANGE}([in] {_REFERENCE} cells);"]
    for name, function in FUNCTIONS.items():
        parameters = ", ".join(f"[in] any a{k}" for k in range(len(function.arguments)))
        methods.append(f"sequence< sequence< any > > {name}({parameters});")
    body = "\n".join(methods)
    return f"module org {{ module gridcop {{ interface XFormulas {{\n{body}\n}}; }}; }};\n"
