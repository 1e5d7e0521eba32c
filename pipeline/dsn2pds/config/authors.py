"""Authors and editors: the forms in which a config gives them, how each is read, and the likely slips."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, TypeAdapter, WrapValidator, model_validator

from dsn2pds.user_input.values import LISTED, Name, Section

_ORGANIZATION_WORDS = re.compile(
    r"\b(team|group|universi\w+|institut\w*|istituto|laborator\w+|lab|cent(er|re)|agenc[ey]|observato\w+|college|node"
    r"|project|mission|network|system|office|department|division|administration|consortium|foundation|society|school"
    r"|archive|program(me)?|sciences?|research|corporation|company|inc|ltd|llc|gmbh|nasa|esa|jpl|pds|seti|dsn)\b",
    re.IGNORECASE,
)
_NAME_WORD = re.compile(r"[^\W\d_]+([-'\u2019][^\W\d_]+)*\.?|([^\W\d_]\.-?)+")
_PARTICLES = {"van", "von", "de", "der", "den", "di", "da", "del", "la", "le"}
_SEVERAL_PEOPLE = re.compile(r";|&|\band\b|\bet al\b|,(?!\s*(Jr|Sr|II|III|IV)\b).*,(?!\s*(Jr|Sr|II|III|IV)\b)")


def _identifier(host: str, pattern: str, example: str) -> AfterValidator:
    """Takes an identifier bare or as a URL, and gives the URL."""

    def as_url(text: str) -> str:
        found = re.fullmatch(rf"(?:(?:https?://)?(?:www\.)?{re.escape(host)}/)?({pattern})/?", text, re.IGNORECASE)
        if not found:
            raise ValueError(f"{text!r} must be like {example}")
        return f"https://{host}/{found[1].upper() if '-' in found[1] else found[1].lower()}"

    return AfterValidator(as_url)


Orcid = Annotated[str, _identifier("orcid.org", r"(?:[0-9]{4}-){3}[0-9]{3}[0-9X]", "0000-0002-1825-0097")]
RorId = Annotated[str, _identifier("ror.org", r"0[a-z0-9]{6}[0-9]{2}", "https://ror.org/027k65916")]


class Contributor(Section):
    """A person, by family_name and given_name, or an organization."""

    family_name: Name | None = None
    given_name: Name | None = None
    orcid: Orcid | None = None
    affiliation: Annotated[list[Name], LISTED] = Field([], description="One organization, or a list.")
    organization: Name | None = None
    rorid: RorId | None = Field(None, description="The organization's identifier in the ROR registry.")

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if self.organization and (self.family_name or self.given_name or self.orcid or self.affiliation):
            raise ValueError("is either a person or an organization; a person's organization goes under affiliation")
        if not self.organization and (self.rorid or not (self.family_name and self.given_name)):
            raise ValueError("needs both family_name and given_name, or else organization (with any rorid)")
        return self

    def __str__(self) -> str:
        """Templates print an author, whichever form it was given in."""
        return self.organization or f"{self.family_name}, {self.given_name}"

    @property
    def reading(self) -> str:
        if self.organization:
            return f"{self.organization} (organization)"
        return f"{self.given_name} {self.family_name} (person, family name {self.family_name})"


def _in_its_own_form(value: Any, _: Any) -> Any:
    """A plain union would report each fault twice, once for each form."""
    return TypeAdapter(Name).validate_python(value) if isinstance(value, str) else Contributor.model_validate(value)


def one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, dict | str) else value


Author = Annotated[Name | Contributor, WrapValidator(_in_its_own_form)]
Authors = Annotated[list[Author], BeforeValidator(one_or_more), LISTED]


def as_contributor(author: Author) -> Contributor:
    if isinstance(author, Contributor):
        return author
    family, _, given = (part.strip() for part in author.partition(","))
    return Contributor(family_name=family, given_name=given) if family and given else Contributor(organization=author)


def as_read(authors: list[Author]) -> str:
    return "; ".join(as_contributor(author).reading for author in authors)


def slips(authors: list[Author]) -> Iterator[str]:
    """A warning for each entry that was probably meant otherwise than it is read.

    The usual slip is YAML's `[Roe, Jane]`, which is two entries. A mapping says what it means, so only its ORCID is
    doubted.
    """
    # By place, the entries that have no comma, and so are read as organizations, yet look like a person's name.
    bare = {place: each for place, each in enumerate(authors) if isinstance(each, str) and _is_like_a_name(each)}
    for place, author in enumerate(authors):
        if isinstance(author, Contributor):
            if author.orcid and not _orcid_is_sound(author.orcid):
                yield f"the check digit of {author.orcid} is wrong; copy it again"
        elif place not in bare:
            yield from _slips_of_a_person(author)
        elif place + 1 in bare and _are_one_name(author, bare[place + 1]):
            after = bare.pop(place + 1)
            yield f'{author!r} and {after!r} are read as two organizations; quote a person: "{author}, {after}"'
        elif " " in author or "." in author or place - 1 in bare:
            yield f'{author!r} is read as an organization; write "Family, Given", or {{organization: ...}}'
    yield from (f"{name!r} is listed {count} times" for name, count in Counter(map(str, authors)).items() if count > 1)


def _slips_of_a_person(author: str) -> Iterator[str]:
    """A warning if a text is read as one person, for its comma, but looks like an organization or several people."""
    if as_contributor(author).organization:
        return
    if _ORGANIZATION_WORDS.search(author):
        yield f'{author!r} is read as a person, for its comma; else write {{organization: "{author}"}}'
    elif _SEVERAL_PEOPLE.search(author):
        yield f"{author!r} is read as one person; give each person an entry of their own"


def _is_like_a_name(text: str) -> bool:
    words = [word for word in text.split() if word not in _PARTICLES]
    is_acronym = text.isupper() and "." not in text and len(text) > 1
    named = all(_NAME_WORD.fullmatch(word) and not word[0].islower() for word in words)
    return 0 < len(words) <= 4 and named and not is_acronym and not _ORGANIZATION_WORDS.search(text)


def _are_one_name(first: str, second: str) -> bool:
    return len([word for word in first.split() if word not in _PARTICLES]) == 1 or second.endswith(".")


def _orcid_is_sound(orcid: str) -> bool:
    """ISO 7064 MOD 11-2."""
    digits = orcid[-19:].replace("-", "")
    total = sum(int(digit) << 15 - place for place, digit in enumerate(digits[:-1]))
    return "0123456789X"[(12 - total) % 11] == digits[-1]
