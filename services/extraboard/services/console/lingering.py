"""Lets a client finish sending a request that has been refused, so that it can read why.

Many clients read nothing until they have sent everything. Closing on them gives a reset, and no status.
"""

import asyncio
from contextlib import suppress
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SILENCE_SECONDS = 2
_LONGEST_SECONDS = 30


@dataclass(frozen=True)
class Lingering:
    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope) if scope["type"] == "http" else Headers()
        unread = "transfer-encoding" in headers or headers.get("content-length", "0") != "0"

        async def receiving() -> Message:
            nonlocal unread
            message = await receive()
            unread = bool(message.get("more_body"))
            return message

        async def sending(message: Message) -> None:
            if unread and message["type"] == "http.response.body" and not message.get("more_body"):
                await send({**message, "more_body": True})  # the answer goes at once; only its end waits
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LONGEST_SECONDS):
                        while unread:
                            await asyncio.wait_for(receiving(), _SILENCE_SECONDS)
                message = {"type": "http.response.body"}
            await send(message)

        await self.app(scope, receiving, sending)
