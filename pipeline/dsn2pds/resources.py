"""Where the Snakefile, templates, profiles and shipped configs are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries them inside the package; a checkout keeps them at its top.
ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parents[1]
SNAKEFILE = ROOT / "Snakefile"
CONFIGS = ROOT / "config"
PROFILES = ROOT / "profiles"
TEMPLATES = ROOT / "templates"
