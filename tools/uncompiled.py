"""Run the binary64 kernel's source in Python, over NumPy, so that a mutant of it needs no compiling."""

import ctypes
import ctypes.util
import sys
from types import ModuleType

import numpy as np

WIDTH = 8
LIBRARY = ("exp", "log", "sin", "cos", "asin", "acos", "atan", "erf", "erfc")


def _library(name, arity):
    function = getattr(ctypes.CDLL(ctypes.util.find_library("m")), name)
    function.restype, function.argtypes = ctypes.c_double, [ctypes.c_double] * arity
    each = np.frompyfunc(function, arity, 1)
    return lambda *arguments: np.asarray(each(*arguments), float)


def _put(array, row, field, value):
    array[row, field] = value


def _entry_point(function, signature):
    def run(*arguments):
        with np.errstate(all="ignore"):
            getattr(sys.modules[function.__module__], function.__name__)(*arguments)

    return run


def install():
    """Call this before certify.binary64 is imported."""
    lanes, compiler = ModuleType("certify.binary64.lanes"), ModuleType("certify.binary64.compiler")
    vars(lanes).update(
        {name: _library(name, 1) for name in LIBRARY},
        WIDTH=WIDTH,
        Lanes=object,
        Mask=object,
        spread=np.float64,  # not an array, which `+=` would change under its other names
        where=np.where,
        smaller=lambda a, b: np.where(a < b, a, b),
        larger=lambda a, b: np.where(a > b, a, b),
        some=np.any,
        sqrt=np.sqrt,
        floor=np.floor,
        fma=_library("fma", 3),
        power=_library("pow", 2),
        get=lambda array, row, field: array[row, field].copy(),
        put=_put,
    )
    vars(compiler).update(compiled=lambda f: f, inlined=lambda f: f, entry_point=_entry_point)
    sys.modules.update({lanes.__name__: lanes, compiler.__name__: compiler})
