"""Print one tree of headline.cert.json as a Coq file:  python3 hints.py FACE"""

import base64
import json
import runpy
import sys
import zlib
from pathlib import Path

HERE = Path(__file__).parent
# Loaded by its path, so that nothing has to be installed.
packing = runpy.run_path(str(HERE / "../../certify/formats/coq/packing.py"))

# For each face: which of the certificate's trees is its own, and how many constraints it has.
FACES = {"10": (1, 0), "11": (2, 1), "21": (3, 1)}

number, constraints = FACES[sys.argv[1]]
stored = json.loads((HERE / "headline.cert.json").read_bytes())["proof"]["trees"][number]
layout = packing["Layout"](sides=range(5), constraints=constraints)
print(packing["PREAMBLE"])
print(packing["definition"]("stored_tree", zlib.decompress(base64.b64decode(stored)), layout))
