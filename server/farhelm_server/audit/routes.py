"""The audit log for supervisors, page by page or whole."""

import contextlib
import csv
import io
from collections.abc import AsyncIterator, Iterable
from datetime import UTC, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field, ValidationError
from starlette.responses import StreamingResponse

from farhelm_server.audit.entries import AuditStore, Entry
from farhelm_server.audit.log import AuditLog
from farhelm_server.network.access import at_least

MAX_PAGE = 200
_FORMULA_STARTS = tuple("=+-@＝＋－＠")


class AuditEntry(BaseModel):
    number: int
    time: str = Field(description="In UTC, as ISO 8601.")
    actor: str
    action: str
    subject: str
    detail: str
    source: str


class AuditPage(BaseModel):
    entries: list[AuditEntry] = Field(description="The newest first.")
    older: int | None = Field(description="The `before` of the next page, if there is one.")


def audit_routes(audit: AuditLog) -> APIRouter:
    router = APIRouter(dependencies=[at_least("supervisor")])

    @router.get("/api/v1/audit")
    async def page(
        before: Annotated[int | None, Query(ge=1, lt=2**53)] = None,
        limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 50,
    ) -> AuditPage:
        return await _read(audit.store, before, limit)

    @router.get("/api/v1/audit.csv", response_class=StreamingResponse)
    async def download() -> StreamingResponse:
        async def chunks(page: AuditPage) -> AsyncIterator[str]:
            yield "\ufeff" + _as_csv([AuditEntry.model_fields])  # the mark tells Excel it is UTF-8
            while True:
                yield _as_csv(each.model_dump().values() for each in page.entries)
                if page.older is None:
                    return
                page = await _read(audit.store, page.older, MAX_PAGE)

        first = await _read(audit.store, None, MAX_PAGE)
        headers = {"Content-Disposition": 'attachment; filename="farhelm-audit.csv"'}
        return StreamingResponse(chunks(first), headers=headers, media_type="text/csv")

    return router


async def _read(store: AuditStore, before: int | None, limit: int) -> AuditPage:
    rows = await store.read(before, limit + 1)
    entries = []
    for number, stored in rows[:limit]:
        shown = dict.fromkeys(("time", "actor", "subject", "detail", "source"), "")
        shown["action"] = "unreadable"
        with contextlib.suppress(ValidationError):
            entry = Entry.model_validate_json(stored)
            time = datetime.fromtimestamp(entry.at, UTC).isoformat(timespec="milliseconds")
            shown = entry.model_dump() | {"time": time}
        entries.append(AuditEntry(number=number, **shown))
    return AuditPage(entries=entries, older=entries[-1].number if len(rows) > limit else None)


def _as_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(map(_defused, row) for row in rows)
    return text.getvalue()


def _defused(cell: object) -> str:
    """A spreadsheet would run a cell that starts like a formula."""
    text = str(cell)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
