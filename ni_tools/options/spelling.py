"""From a message that names flags, to one that names keywords."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial

from ni_tools.options.declaring import Option
from ni_tools.options.values import NUMERAL

LEFT_ALONE = r"""(?<!\w)'[^']*'|"[^"]*"|\bni-[a-z]+(?: --[a-z-]+)+"""
"""The user's own text, and a command with its flags."""
FLAG = r"(?<![\w-])(?P<flag>--[a-z]+(?:-[a-z]+)*)(?: (?P<word>[\w:=|]+(?:\.[\w=]+)?))?"


def with_keywords(by_flag: Mapping[str, Option], message: str) -> str:
    return re.sub(f"{LEFT_ALONE}|{FLAG}", partial(_respelled, by_flag), message)


def _respelled(by_flag: Mapping[str, Option], found: re.Match[str]) -> str:
    flag = found["flag"] or ""
    word = found["word"] or ""
    option = by_flag.get(flag + "=" * ("=" in word)) or by_flag.get(flag)
    if option is None:
        return found[0]
    if value := _as_python(option, word):
        return f"{option.keyword}={value}"
    keyword = f"{option.keyword}={not option.default}" if option.is_switch else f"{option.keyword}="
    return f"{keyword} {word}".rstrip()


def _as_python(option: Option, word: str) -> str:
    """The word that follows a flag, as the keyword takes it. Empty if that is just the sentence going on."""
    if option.is_switch or not word:
        return ""
    if option.takes_pairs:
        field, equals, name = word.partition("=")
        return f"{{{field!r}: {'...' if name.isupper() else repr(name)}}}" if equals else ""
    if word.isalpha() and word.isupper():
        return "..."
    if re.fullmatch(NUMERAL, word):
        return word
    is_value = word in (*option.value.choices, "name", "never", "inf") or not word.isalpha()
    return repr(word) if is_value else ""
