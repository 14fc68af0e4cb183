"""The former name of evaluation.py."""

from .evaluation import evaluate as evaluate
from .evaluation import lower as lower
