"""Where the dashboard and the built-in data lie."""

from pathlib import Path

_PACKAGE_FOLDER = Path(__file__).resolve().parent
_WHEEL_APP_FOLDER = _PACKAGE_FOLDER / "_app"

# The dashboard is inside the package when installed from a wheel, and beside it in a checkout.
APP_FOLDER = _WHEEL_APP_FOLDER if _WHEEL_APP_FOLDER.is_dir() else _PACKAGE_FOLDER.parent
DATA_FOLDER = APP_FOLDER / "data"
