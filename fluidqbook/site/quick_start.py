"""Import this first, to save seconds in a process that is ours alone.

nbformat imports jsonschema, which imports rfc3987_syntax if JupyterLab has installed it. That
compiles 39 grammars to check web addresses, which no notebook needs. jsonschema does without it.
"""

import gc
import sys

sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]

# By default Python looks for garbage after every 700 new objects. Sphinx, matplotlib and pytest
# make millions, and keep most of them.
gc.set_threshold(50_000)
