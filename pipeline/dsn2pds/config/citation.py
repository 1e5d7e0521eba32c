"""How a bundle is cited, beyond its authors: DOIs, keywords, funding, licence and references."""

import re
from typing import Annotated, Any, Self
from urllib.parse import unquote

from anyascii import anyascii
from pydantic import BeforeValidator, Field, model_validator

from dsn2pds.config.authors import one_or_more
from dsn2pds.user_input.values import Doi, Lid, Name, Section, Text

_CC0 = re.compile(r"cc0([- ]1\.0)?( universal)?", re.IGNORECASE)
_CC0_LID = "urn:nasa:pds:system_bundle:document_pds4_standards:creative_commons_1.0.0"


def _bare_doi(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if url := re.fullmatch(r"(?:https?://)?(?:dx\.|www\.)?doi\.org/(.*)", value.strip(), re.IGNORECASE):
        return unquote(url[1])
    return re.sub(r"(?i)^\s*doi:\s*", "", value)


def _text_as(key: str) -> BeforeValidator:
    """Lets a plain text stand for the mapping that holds only it."""
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


def _split_keywords(value: Any) -> Any:
    return [word for word in re.split("[;,]", value) if word.strip()] if isinstance(value, str) else value


AnyDoi = Annotated[Doi, BeforeValidator(_bare_doi)]


class CitedWork(Section):
    """A paper or a data set outside the bundle."""

    text: Text
    doi: AnyDoi | None = None


class Funding(Section):
    source: Name | None = Field(None, description="Who paid, such as NASA.")
    award: Name | None = Field(None, description="The number of the grant or contract.")
    year: Annotated[int, Field(ge=1900, le=2200)] | None = None
    text: Text | None = Field(None, description="The acknowledgement. By default it is made from the other keys.")

    @model_validator(mode="after")
    def _says_who(self) -> Self:
        if not (self.source or self.text):
            raise ValueError("needs a source or a text")
        return self

    @property
    def in_ascii(self) -> str:
        """The acknowledgement in the only characters that PDS4 allows it."""
        return anyascii(str(self))

    def __str__(self) -> str:
        text = " ".join((self.text or f"Funded by {self.source}").split()).removesuffix(".")
        details = [str(each) for each in (self.source, self.award, self.year) if each and str(each) not in text]
        return f"{text} ({', '.join(details)})." if details else f"{text}."


class License(Section):
    name: Name
    description: Text | None = None
    lid: Lid | None = Field(None, description="The PDS4 document that holds its text. It is known for CC0-1.0.")

    @property
    def document(self) -> str | None:
        return self.lid or (_CC0_LID if _CC0.fullmatch(self.name) else None)

    def __str__(self) -> str:
        return " ".join(filter(None, [f"{self.name.removesuffix('.')}.", self.description]))


Keywords = Annotated[list[Name], BeforeValidator(_split_keywords)]
References = Annotated[list[Annotated[CitedWork, _text_as("text")]], BeforeValidator(one_or_more)]
Fundings = Annotated[list[Annotated[Funding, _text_as("text")]], BeforeValidator(one_or_more)]
NamedLicense = Annotated[License, _text_as("name")]
