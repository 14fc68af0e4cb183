"""Every built-in name of the formula language."""

from ..trusted.functions import all_built_in
from ..trusted.language.scope import function_names

FUNCTIONS = function_names()
CONSTANTS = {"I", *(name for name, macro in all_built_in().items() if not macro.arguments)}
