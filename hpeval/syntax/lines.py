"""What surrounds a formula that is pasted from the OEIS or from Python: labels, a signature, a range of n.

Spaces take the place of what is removed, so that an error still points into the text as it was given.
"""

import re

from hpeval.syntax.vocabulary import function_name

# The patterns are compiled only for a text that may need them, to keep the start quick.
# Any other label, such as "For even n:", may change the meaning, and is left for the parser to refuse.
_LABELS = r"""(?ix)(?:\s*(?:
    %[FNCo]\ A[0-9]{6}\b | \((?:PARI|Maple|Mathematica|SymPy)\)
    | Also,?\s+(?=\w) | Equals\s+(?![\s+*/^=!]|-\s[^._]*$)
    | (?:[eo]\.)?g\.f\.(?:\ [a-z]\([a-z]\)(?=\ satisfies|:))?(?:\ satisfies)?\s*[:=]?
    | (?:(?:conjectured?|conjecturally|empirical)(?:\ to\ be)?\ )?
      (?:D-finite\ with\ recurrence\b\s*:? | (?:recurrence|formula)(?:\ \(of\ order\ [0-9]+\))?\s*:(?!=)
      | (?=(?:[eo]\.)?g\.f\.))
    | (?:conjectur(?:e[ds]?|al)|empirical)\s*:(?!=)
))+"""
_DATE = r", (?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) [0-9]{1,2},? [0-9]{4}"
_SIGNATURE = (
    r"(?:[-–—] *|\[(?:From )?|\\\\ *)_[^\W\d_][^_=\n]*_[^=\n]*$"
    rf"|(?:(?<=[.;] )[-–—] |\[From |\\\\ )[^\W\d_](?:(?!\s-\s)[^\d=()\[*+/^\n])*{_DATE}[^=\n]*$"
)
_SIGNATURE_LENGTH = 300
_RANGE = (
    r"[,;]?\s*(?:\b(?:[Ff]or all|[Ff]or|[Ii]f|when)\s+)?\(?\b([a-z])\s*(>=|≥|>)\s*(-?[0-9]{1,18})\b"
    r"(?!\s*[-+*/^]|\.[0-9]|[^{}]*\})(?:\)|(?!\s*\)))(?:\s*:)?"
)
_CLOSING_NOTE = r"(?:\(End\)|\s\((?:conjectured?|empirical)\))[.;]?\s*$"
_DEFINED = r"[\s,]*([A-Za-z]\w*)(?: ?[(\[][a-z]_?(?:, ?[a-z]_?)*[)\]]\s*:?=(?!=)|\s*:=\s*\(?[a-z](?:, ?[a-z])*\)?\s*->)"
_IMAGINARY = r"(?<![\w.])((?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9][0-9_]*)(?:[eE][-+]?[0-9]+)?)[jJ]\b"


def _blanked(text: str, start: int, stop: int) -> str:
    return text[:start] + " " * (stop - start) + text[stop:]


def without_notes(text: str) -> str:
    """Without labels, a signature and a full stop; and with a = b for SymPy's Eq(a, b).

    >>> without_notes("Conjecture: Eq(a(n), 2*a(n-1)).").split()
    ['a(n)=', '2*a(n-1)']
    """
    is_labelled = any(
        mark in text for mark in (":", "%", ".f.", "Equals", "Also", "D-finite")
    ) or text.startswith(("(P", "(M", "(S"))
    if is_labelled and (labels := re.compile(_LABELS).match(text)):
        text = _blanked(text, 0, labels.end())
    if text.rstrip().endswith("*/") and "/*" in text:
        text = _blanked(text, text.rindex("/*"), len(text))
    if "_" in text or (", " in text and re.search(" [0-9]{4}", text)):
        end = len(text.rstrip())
        if signature := re.compile(_SIGNATURE).search(text, max(0, end - _SIGNATURE_LENGTH), end):
            text = _blanked(text, *signature.span())
    while ("(End)" in text or " (con" in text or " (emp" in text) and (
        note := re.search(_CLOSING_NOTE, text)
    ):
        text = _blanked(text, *note.span())
    if (bare := text.rstrip()).endswith((".", ";")) and not bare.endswith(".."):
        text = _blanked(text, len(bare) - 1, len(bare))
    if "{" in text and (
        braces := re.fullmatch(r"\s*(\{)\s*\w+\([a-z, ]+\)\s*=[^{}]*(\})\s*", text)
    ):  # PARI's.
        text = _blanked(_blanked(text, *braces.span(1)), *braces.span(2))
    return _with_equal_signs(text) if "Eq(" in text else text


def has_notes(text: str) -> bool:
    """Whether it shows its source by more than a full stop. Such a text has "*" in its products.

    >>> has_notes("G.f.: 1/(1-x)"), has_notes("1/(1-x).")
    (True, False)
    """
    return without_notes(text).strip().rstrip(".;") != text.strip().rstrip(".;")


def _with_equal_signs(text: str) -> str:
    characters, depth, start, commas = list(text), 0, None, list[int]()
    for mark in re.finditer(r"\bEq\(|[][(){},]", text):
        depth += (mark[0][-1] in "([{") - (mark[0] in ")]}")
        if depth == 1 and mark[0] == "Eq(" and text[: mark.start()].rstrip()[-1:] in ",;":
            start, commas = mark.start(), []
        elif depth == 1 and mark[0] == ",":
            commas.append(mark.start())
        elif depth == 0 and start is not None:
            if len(commas) == 1 and text[mark.end() :].lstrip()[:1] in ",;":
                characters[start : start + 3], characters[commas[0]], characters[mark.start()] = (
                    "   ",
                    "=",
                    " ",
                )
            start = None
    return "".join(characters)


def without_range(text: str) -> tuple[str, str | None, int | None]:
    """The text without "for n >= 2"; and that letter and its least value, if they are stated.

    >>> without_range("n! for n > 1")[1:]
    ('n', 2)
    """
    if not (match := _range_clause(text)):
        return text, None, None
    start = len(text) - len(text.lstrip())
    stop = match.end() + (match.start() <= start and text.startswith(",", match.end()))
    return _blanked(text, match.start(), stop), match[1], int(match[3]) + (match[2] == ">")


def split_condition(text: str) -> tuple[str, str | None]:
    """The text without "for x > 0"; and that condition, if it is stated.

    >>> split_condition("sqrt(x^2) = x for x > 0.")[1]
    'x > 0'
    """
    if not (match := _range_clause(text := without_notes(text))):
        return text, None
    return without_range(text)[0], " ".join(match.groups())


def _range_clause(text: str) -> re.Match[str] | None:
    found = re.compile(_RANGE).finditer(text) if ">" in text or "≥" in text else ()
    return next(filter(_is_clause, found), None)


def _is_clause(match: re.Match[str]) -> bool:
    """Whether the inequality is whole, unlike in n > 2 k, and stands apart from the formula, unlike in (n>0) - n."""
    before, after = match.string[: match.start()].strip(), match.string[match.end() :].strip()
    rest = re.split(r"[,;.\n]|\b(?:and|with|where|thereafter)\b", match.string[match.end() :])[0]
    if before and rest.strip() and "=" not in rest:
        return False
    if re.search("[A-Za-z]{2}", match[0]) or match[0].endswith(":"):
        return True
    if not before or match[0][0] in ",;":
        return not after.startswith(("(", "+", "-", "*", "/", "^"))
    return match[0][0].isspace() and bool(re.match(r"[,;]|$|(?:and|with|where)\b", after))


def is_generating_function(text: str) -> bool:
    """Whether its label says so.

    >>> is_generating_function("E.g.f.: exp(x)"), is_generating_function("a(n) = n!")
    (True, False)
    """
    labels = re.compile(_LABELS).match(text) if ".f." in text.lower() else None
    return bool(labels and "g.f." in labels[0].lower())


def without_name(text: str) -> str:
    """A formula without the "a(n) =" that names it. A recurrence, which has the name again, stays whole.

    >>> without_name("a(n) = n!").strip(), without_name("a(n) = a(n-1)")
    ('n!', 'a(n) = a(n-1)')
    """
    if "=" not in text or not (match := re.compile(_DEFINED).match(text)) or function_name(match[1]):
        return text
    is_repeated = re.search(rf"(?<![A-Za-z_]){match[1]}\b", text[match.end() :])
    return text if is_repeated else _blanked(text, 0, match.end())


def with_imaginary_unit(text: str) -> str:
    """The text of a number, with Python's 2j as (2*i). If j also stands alone, 2j stays a product.

    This is only for texts that can have no parameter j.

    >>> with_imaginary_unit("1/2j"), with_imaginary_unit("sum(2j, j, 1, 3)")
    ('1/(2*ⅈ)', 'sum(2j, j, 1, 3)')
    """
    if "j" not in text.lower():
        return text
    changed = re.compile(_IMAGINARY).sub(r"(\1*ⅈ)", text)
    return text if re.search(r"(?<![A-Za-z_])[jJ]\b", changed) else changed
