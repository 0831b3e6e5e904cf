"""This module answers the requests of `symadj serve` with pages. It stores nothing, and serves no file."""

import asyncio
import base64
import hashlib
import ipaddress
import secrets
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from urllib.parse import parse_qsl

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.convertors import IntegerConvertor, register_url_convertor
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Receive, Scope, Send

from symadj import limits
from symadj.document.language import language
from symadj.errors import SymadjError
from symadj.marking.forms.form import asset, with_ending
from symadj.web import pages
from symadj.web.workers import TooSlow, Workers

_SEEDS = 1_000_000
_MOST_CONNECTIONS = 1000
# Reloads the page when the teacher's files have changed. Only the teacher's own numbers ask for it.
_RELOAD = """let seen;
setInterval(async () => {
  const now = await (await fetch("../stamp")).text();
  if (seen !== undefined && now !== seen) location.replace(location.pathname);
  seen = now;
}, 700);"""


class _Digits(IntegerConvertor):
    regex = "[0-9]{1,18}"  # Python refuses to read a very long number


register_url_convertor("digits", _Digits())


def _headers() -> dict[str, str]:
    """Return the headers of every page. They let only our own two scripts run, whatever a page holds."""
    digests = (hashlib.sha256(script.encode()).digest() for script in (asset("form.js"), _RELOAD))
    scripts = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests)
    return {
        "Content-Security-Policy": f"default-src 'none'; script-src {scripts}; style-src 'unsafe-inline'; "
        "img-src data:; connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
        "X-Content-Type-Options": "nosniff",
        "Cache-Control": "no-cache",
    }


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    """Return the IP address that `name` spells, with "localhost" as 127.0.0.1, or None for another name."""
    try:
        return ipaddress.ip_address("127.0.0.1" if name == "localhost" else name)
    except ValueError:
        return None


def is_own_host(header: str, host: str) -> bool:
    """Tell whether a request's Host `header` names this server, which listens at `host`.

    A loopback server accepts only loopback addresses and "localhost". Any other accepts every IP address,
    "localhost", `host` and the machine's name. Another site's name must not lead here, or its pages could
    read ours.
    """
    name = (header[1:].partition("]")[0] if header.startswith("[") else header.partition(":")[0]).lower()
    bound, asked = _address(host), _address(name)
    if bound and bound.is_loopback:
        return bool(asked and asked.is_loopback)
    machine = socket.gethostname().lower()
    return asked is not None or name in (host.lower(), machine, f"{machine}.local")


class _OwnHostOnly:
    """This middleware refuses a request whose Host header does not name this server."""

    def __init__(self, app: ASGIApp, host: str) -> None:
        self.app, self.host = app, host

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        header = dict(scope.get("headers", ())).get(b"host", b"").decode("latin-1")
        refusal = PlainTextResponse("This server has another name. Use its address, or --host.", 400)
        await (self.app if is_own_host(header, self.host) else refusal)(scope, receive, send)


async def _inputs(request: Request) -> dict[str, str]:
    """Return the fields of a posted form. A body that is too large or too slow is refused."""
    body = b""
    try:
        async with asyncio.timeout(limits.REQUEST_SECONDS):
            async for part in request.stream():
                if len(body := body + part) > limits.REQUEST_BYTES:
                    raise HTTPException(
                        413, f"The entries exceed {limits.REQUEST_BYTES // 2**20} MiB. Shorten them."
                    )
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "The entries did not arrive in time. Send them again.") from None
    return dict(parse_qsl(body.decode("utf-8", "replace")))


def application(files: Sequence[Path], lang: str, host: str, workers: Workers) -> Starlette:
    """Return the web application that serves the problems in `files`, with pages that `workers` make.

    It refuses a request whose Host header does not name the server that listens at `host`.
    """
    headers, watched = _headers(), {file: [file] for file in files}

    def file_of(request: Request) -> Path:
        if not 1 <= (number := request.path_params["number"]) <= len(files):
            raise HTTPException(404)
        return files[int(number) - 1]

    async def page(request: Request, function: Callable[..., str], *arguments: object) -> Response:
        """Respond with the page that a worker makes from `function(*arguments)`, or with its error.

        An error has status 422, or 503 if the work took too long. For the teacher's numbers, the problem's
        files are noted in `watched`, and the page gets a script that reloads it when they change.
        """
        is_preview = request.path_params.get("seed") == pages.OWN_NUMBERS
        try:
            if is_preview:  # only a worker loads the file, and so knows what it reads
                file = file_of(request)
                watched[file] = await run_in_threadpool(workers.run, pages.sources, file)
            text, status = await run_in_threadpool(workers.run, function, *arguments), 200
        except SymadjError as error:
            text = pages.notice(lang, language(lang).word("serve_error"), str(error))
            status = 503 if isinstance(error, TooSlow) else 422
        if is_preview:
            text = with_ending(text, f"<script>{_RELOAD}</script>")
        return HTMLResponse(text, status, headers)

    async def index(request: Request) -> Response:
        return await page(request, pages.index, files, lang)

    async def fresh(request: Request) -> Response:
        """Redirect to a variant with a new random seed. An unknown problem gets status 404."""
        file_of(request)
        return RedirectResponse(f"/{request.path_params['number']}/{1 + secrets.randbelow(_SEEDS)}/", 303)

    async def exercise(request: Request) -> Response:
        file, inputs = file_of(request), await _inputs(request) if request.method == "POST" else None
        return await page(request, pages.exercise, file, request.path_params["seed"], lang, inputs)

    async def solution(request: Request) -> Response:
        return await page(request, pages.solution, file_of(request), request.path_params["seed"], lang)

    async def stamp(request: Request) -> Response:
        return PlainTextResponse(pages.stamp(watched[file_of(request)]), headers=headers)

    routes = [
        Route("/", index),
        Route("/{number:digits}/", fresh),
        Route("/{number:digits}/stamp", stamp),
        Route("/{number:digits}/{seed:digits}/", exercise, methods=["GET", "POST"]),
        Route("/{number:digits}/{seed:digits}/solution", solution),
    ]
    return Starlette(routes=routes, middleware=[Middleware(_OwnHostOnly, host=host)])


def serve(files: Sequence[Path], host: str, port: int, lang: str, announce: Callable[[str], None]) -> None:
    """Serve the problems until the process is interrupted. `announce` is first called with the address.

    An address at which the server cannot listen raises a SymadjError.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise SymadjError(
            f"cannot listen at {host}, port {port} ({error.strerror}). Choose another --port or --host."
        ) from None
    workers = Workers(limits.REQUEST_SECONDS)
    configuration = uvicorn.Config(
        application(files, lang, host, workers),
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        limit_concurrency=_MOST_CONNECTIONS,
    )
    announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}/")
    try:
        uvicorn.Server(configuration).run([listener])
    finally:
        workers.close()
        listener.close()
