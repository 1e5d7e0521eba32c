"""Finding context products by the names that people and PDS3 labels give them."""

import difflib
import re
from collections.abc import Callable, Iterable

from dsn2pds.context.registry import ContextList, ContextProduct, kind_of

_FILLERS = {"the", "spacecraft", "mission"}


def _plain(name: str) -> str:
    return " ".join(word for word in re.findall(r"[^\W_]+", name.casefold()) if word not in _FILLERS)


def _short_forms(name: str) -> set[str]:
    """Eros for "(433) Eros", 9P/Tempel 1 for "9P/TEMPEL 1 (1867 G1)", and NEAR for "... Rendezvous (NEAR)"."""
    whole = _plain(re.sub(r"(?<=.)\([^()]*\)", " ", name))
    forms = {_plain(name), whole, re.sub(r"^(\d+[pd]?|[jsun]\d+) (?=\w{3}|io)", "", whole)}
    if re.fullmatch("[a-z]+ rings", whole):  # PDS3 names rings by their planet's initial.
        forms.add(f"{whole[0]} rings")
    if re.match(r"\d+p ", whole):
        forms |= {whole.partition(" ")[0], *(form.removesuffix(" 1") for form in forms)}
    return (forms | {_plain(each) for each in re.findall(r"(?<=.)\(([A-Za-z]{3,})\)", name)}) - {""}


def same_name(one: str, other: str) -> bool:
    return _plain(one) in _short_forms(other) or _plain(other) in _short_forms(one)


def _names(product: ContextProduct) -> list[str]:
    """The list has superseded LIDs among the names."""
    return [name for name in product.names if not name.startswith("urn:")]


def of_kind(kind: str, products: ContextList) -> list[ContextProduct]:
    return sorted((each for each in products.values() if kind_of(each.lid) == kind), key=lambda each: each.lid)


def find_named(name: str, products: list[ContextProduct]) -> list[ContextProduct]:
    """The products registered under this very name; failing that, under a shorter or a longer form of it.

    A product whose LID another of them has taken over is left out.
    """
    plain = _plain(name)
    if not plain:
        return []
    forms = _short_forms(name)
    if number := re.match(r"\d+ ", plain):  # The asteroid 106 Dione is not Saturn's moon.
        forms = {form for form in forms if form.startswith(number[0])}
    found = (
        _with_a_name(products, lambda other: _plain(other) == plain)
        or _with_a_name(products, lambda other: _plain(other) in forms)
        or _with_a_name(products, lambda other: not forms.isdisjoint(_short_forms(other)))
    )
    superseded = {other for each in found for other in each.names if other != each.lid}
    return [each for each in found if each.lid not in superseded]


def _with_a_name(products: list[ContextProduct], fits: Callable[[str], bool]) -> list[ContextProduct]:
    return [each for each in products if any(map(fits, _names(each)))]


def registered_spelling(name: str, product: ContextProduct) -> str:
    """The product's name that is most like the one given: validators accept no other."""

    def distance(other: str) -> tuple[bool, bool, bool, int, str]:
        return _plain(other) != _plain(name), not same_name(name, other), other.isupper(), len(other), other

    return min(_names(product) or [name], key=distance)


def similar_names(name: str, products: Iterable[ContextProduct]) -> list[str]:
    names = {form: other for each in products for other in _names(each) for form in _short_forms(other)}
    names |= {_plain(other): other for other in names.values()}
    return list(dict.fromkeys(names[form] for form in difflib.get_close_matches(_plain(name), names, 3, 0.75)))
