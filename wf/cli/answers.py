"""What `wf grow`, `wf critical` and `wf shock` share."""

import json
import math
from collections.abc import Mapping
from typing import Any


def as_json_object(values: Mapping[str, Any], warnings: list[str]) -> str:
    """With null for what is unknown or endless."""
    return json.dumps(_finite({**values, "warnings": warnings}))


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {name: _finite(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
