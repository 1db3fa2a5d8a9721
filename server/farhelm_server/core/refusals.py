"""How an operator is told no."""

from pydantic import ValidationError

from farhelm_protocol import Command, Intent, IntentResult, Message, Reason, Refusal, Stream

STORE_UNREACHABLE = Reason(
    code="store_unreachable",
    text="The tower has lost NATS and cannot tell who is in control. Only stops are passed on.",
)
TOWER_STOPPING = Reason(
    code="tower_stopping", text="The tower is shutting down, and is stopping its vehicles."
)


class RefusedError(Exception):
    """A well-formed request that the rules do not allow."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.reason = Reason(code=code, text=text)


def refusal(reason: Reason, intent_id: str | None) -> Message:
    """An intent's sender waits for its result, so it gets one wherever the id is usable."""
    try:
        return IntentResult(id=intent_id or "", refusal=reason)
    except ValidationError:
        return Refusal(reason=reason)


def refusal_of(request: Message, reason: Reason) -> Message | None:
    if isinstance(request, Stream) and isinstance(request, Command):
        return None  # a stream trails a lost lease for a moment; `lease` has already said so
    return refusal(reason, request.id if isinstance(request, Intent) else None)
