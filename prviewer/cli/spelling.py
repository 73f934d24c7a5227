"""Plain spellings of the characters that an encoding lacks, as a Windows code page lacks θ, √ and ≤."""

import re
import unicodedata

_SIGNS = {
    "×": "x",
    "·": "*",
    "•": "*",
    "−": "-",
    "–": "-",
    "—": "--",
    "±": "+/-",
    "≤": "<=",
    "≥": ">=",
    "⪰": ">=",
    "≠": "!=",
    "≈": "~",
    "→": "->",
    "↑": "up",
    "↓": "down",
    "æ": "ae",
    "ø": "o",
    "∞": "inf",
    "√": "sqrt",
    "‖": "||",
    "⟨": "<",
    "⟩": ">",
    "“": '"',
    "”": '"',
    "‘": "'",
    "’": "'",
    "ß": "ss",
    "\N{FRACTION SLASH}": "/",
    "\N{COMBINING TILDE}": "~",
}
_ROOT = re.compile(r"√(\d+)")
_POWER = re.compile("⁻?[⁰¹²³⁴-⁹]+")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?(\w+)")


def spell_out(error: UnicodeError) -> tuple[str, int]:
    """An error handler for `codecs`: what to write instead, and where to go on."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text, start = error.object, error.start
    before, after = text[start - 1 : start], text[start + 1 : start + 2]
    if root := _ROOT.match(text, start):
        return f"{'*' * before.isdigit()}sqrt({root[1]})", root.end()
    if power := _POWER.match(text, start):
        return "^" + "".join(map(_spelled, power[0])), power.end()
    joins_a_word = text[start] == "λ" and after.isascii() and after.isalpha()
    return _spelled(text[start]) + "_" * joins_a_word, start + 1


def _spelled(letter: str) -> str:
    """A letter of another script has no spelling, and keeps its number so that two names stay apart."""
    if letter in _SIGNS:
        return _SIGNS[letter]
    if greek := _GREEK.fullmatch(unicodedata.name(letter, "")):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return name.lower() if greek[1] == "SMALL" else name.capitalize()
    if unicodedata.combining(letter):
        return ""
    parts = unicodedata.normalize("NFKD", letter)
    if parts != letter and "\\" not in (plain := "".join(map(_spelled, parts))):
        return plain
    return letter.encode("ascii", "backslashreplace").decode()
