from typing import Any

from .. import api
from ..rules import Rule
from .display import report
from .options import command, job_options, rule_options, setting_options, tolerance_option, watched


@command()
@rule_options
@setting_options
@tolerance_option
@job_options
def regret(
    rule: Rule, tolerance: str | None, setting: dict[str, str], options: dict[str, Any], as_json: bool
) -> int:
    """Enclose a rule's worst-case regret, with the worst instance."""
    return report(watched(api.regret, rule, tolerance or "1e-6", **setting, **options), as_json)
