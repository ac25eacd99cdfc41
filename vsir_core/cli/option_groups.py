"""Lets a command take a whole group of options through one parameter.

A command asks for a group by naming a parameter after it. `def read(source, output)` gets every option of
`load_source` and `parse_output` on its command line, and is called with what those two functions return.
A group may ask for other groups in the same way. Each is built once.
"""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

from vsir_core.cli.options import load_source, open_dataset, parse_choices, parse_setting_options, settle_settings
from vsir_core.cli.output import parse_output
from vsir_core.errors import InputError

# Groups are built in this order. The cheap ones come first, so that a bad option is refused before a file is read.
_GROUPS: dict[str, Callable[..., object]] = {
    "output": parse_output,
    "setting_options": parse_setting_options,
    "choices": parse_choices,
    "source": load_source,
    "settings": settle_settings,
    "dataset": open_dataset,
}


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command so that typer sees each of its groups spelled out as options.

    Parameters
    ----------
    command
        A function whose parameters are typer's options or the names of groups.

    Returns
    -------
    Callable
        A function with the same name and help, which takes the options, builds the groups and calls `command`.
    """

    @functools.wraps(command)
    def run(**options: Any) -> None:
        _refuse_to_overwrite_source(options.get("output_path"), options.get("sources") or [])
        _call_with_groups(command, options, built={})

    parameters = list(_expand_groups(command).values())
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    # Leave no way back to the command's own signature.
    del run.__wrapped__
    return run


def _expand_groups(function: Callable[..., object]) -> dict[str, inspect.Parameter]:
    parameters: dict[str, inspect.Parameter] = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if name in _GROUPS:
            parameters |= _expand_groups(_GROUPS[name])
        else:
            # Only keyword parameters may lack a default after others that have one.
            parameters[name] = parameter.replace(kind=parameter.KEYWORD_ONLY)
    return parameters


def _call_with_groups(function: Callable[..., object], options: dict[str, Any], built: dict[str, object]) -> object:
    names = inspect.signature(function).parameters
    arguments = {name: options[name] for name in names if name not in _GROUPS}
    for name, build_group in _GROUPS.items():
        if name not in names:
            continue
        if name not in built:
            built[name] = _call_with_groups(build_group, options, built)
        arguments[name] = built[name]
    return function(**arguments)


def _refuse_to_overwrite_source(output_path: Path | None, sources: list[str]) -> None:
    if not output_path:
        return
    for source in sources:
        if output_path.exists() and Path(source).exists() and output_path.samefile(source):
            raise InputError(
                f"{output_path} is also the source, and would be overwritten. Choose another name with -o."
            )
