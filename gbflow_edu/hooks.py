"""The two places where a package above the core improves on it. The core works with neither.

The top-level ``__init__`` sets them to ``fast.backend`` and ``diagnosis.explain``.
"""

from collections.abc import Callable
from typing import Any

#: Given the arguments of ``backends.create`` for a model that is not open: a faster backend, or None.
shortcut: Callable[[str, bool, bool], Any] | None = None
#: Given a ``Failure``: an error that says more than its own.
diagnose: Callable[[Any], Any] | None = None
