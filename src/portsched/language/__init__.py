"""All that a person reads, as codes with values, and the catalogues that make sentences of them."""

from portsched.language.catalogue import languages
from portsched.language.messages import Message, current, first_few, say, speaking, translate

__all__ = ["Message", "current", "first_few", "languages", "say", "speaking", "translate"]
