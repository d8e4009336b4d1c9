"""Print the JSON schema of all that Python and the page send each other, from which the page's types are made."""

import json
from typing import Any

from pydantic import ConfigDict, TypeAdapter
from pydantic.json_schema import GenerateJsonSchema

from zonation.explore.messages import Reply
from zonation.report.payload import Payload


class Untitled(GenerateJsonSchema):
    """A field with a title would become a type of its own."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def field_is_required(self, field: Any, total: bool) -> bool:
        return True


adapter: TypeAdapter[Any] = TypeAdapter(Payload | Reply, config=ConfigDict(arbitrary_types_allowed=True))
print(json.dumps(adapter.json_schema(mode="serialization", schema_generator=Untitled) | {"title": "Message"}))
