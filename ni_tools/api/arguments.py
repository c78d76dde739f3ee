"""How the public functions take their keywords: from the declarations, as the commands take their flags."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial, wraps
from typing import Any, ParamSpec, TypeVar

from ni_tools.errors import respelled, suggest
from ni_tools.formats.text.absent import ABSENT
from ni_tools.options.declaring import Option, parsed
from ni_tools.options.functions import FUNCTIONS, POSITIONAL
from ni_tools.options.spelling import with_keywords
from ni_tools.options.values import SWITCH, TEXT

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _by_flag(options: Iterable[Option]) -> dict[str, Option]:
    """One that takes pairs is also under its flag and '='. It gives way to another with the same flag."""
    listed = list(options)
    pairs = {option.flag + end: option for option in listed if option.takes_pairs for end in ("", "=")}
    return pairs | {option.flag: option for option in listed if not option.takes_pairs}


BY_FLAG = _by_flag(option for options in FUNCTIONS.values() for option in options.values())
BY_FLAG |= {"--to": Option(TEXT, "", "FORMAT", keyword="to"), "--prune": Option(SWITCH, "", keyword="prune")}


def meaning_of(option: Option) -> str:
    """Return the help of an option's flag, as a sentence about its keyword."""
    text = with_keywords(BY_FLAG, option.help)
    if option.is_switch and option.default:
        text = f"if false, {text}"
    if option.value.repeats:
        text += "; it takes several"
    starts_with_a_value = text.split()[0].endswith(",")
    return f"Give {text}." if starts_with_a_value else f"{text[0].upper()}{text[1:]}."


def public(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Its messages name keywords. If it has options, they are in its signature and its help, and it takes no others."""
    options = FUNCTIONS.get(function.__name__, {})
    by_flag = BY_FLAG | _by_flag(options.values())
    signature = _signature(function)

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        for keyword in keywords.keys() - signature.parameters.keys() if options else ():
            remedy = suggest(keyword, signature.parameters)
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {keyword!r}.{remedy}")
        with respelled(partial(with_keywords, by_flag)):
            return function(*arguments, **keywords)

    if options:
        call.__doc__ = f"{inspect.getdoc(function)}\n\nKeywords:\n" + "".join(
            f"    {option.keyword}: {meaning_of(option)}\n"
            for option in options.values()
            if option.keyword not in POSITIONAL.get(function.__name__, ())
        )
    call.__signature__ = signature  # type: ignore[attr-defined]
    return call


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    signature = inspect.signature(function)
    if function.__name__ not in FUNCTIONS:
        return signature
    parameters = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    for option in FUNCTIONS[function.__name__].values():
        if option.keyword not in POSITIONAL.get(function.__name__, ()):
            default = None if option.default is ABSENT else option.default
            kind = inspect.Parameter.KEYWORD_ONLY
            parameters.append(
                inspect.Parameter(option.keyword, kind, default=default, annotation=option.value.python_type)
            )
    return signature.replace(parameters=parameters)


def values_of(function: str, keywords: Mapping[str, Any], **positional: Any) -> dict[str, Any]:
    """Those that are given, parsed, by their fields' names."""
    options = FUNCTIONS[function]
    given = {**keywords, **positional}
    return parsed(
        options, {field: given[option.keyword] for field, option in options.items() if option.keyword in given}
    )
