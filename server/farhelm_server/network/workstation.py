"""Serves the built workstation."""

from pathlib import Path

from starlette.responses import PlainTextResponse, Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

BUILT_PAGE = Path(__file__).parents[1] / "static"

_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; "
        "form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_NOT_BUILT = (
    "The tower is running, but its workstation page has not been built.\n"
    "Run `make web` in the Farhelm checkout, then reload.\n"
)


class Workstation(StaticFiles):
    def __init__(self, folder: Path) -> None:
        super().__init__(directory=folder, html=True, check_dir=False)
        self._index = folder / "index.html"

    async def check_config(self) -> None:
        """The folder may be missing: the page can be built while the tower runs."""

    async def get_response(self, path: str, scope: Scope) -> Response:
        response: Response
        if path == "." and not self._index.is_file():
            response = PlainTextResponse(_NOT_BUILT, status_code=503)
        else:
            response = await super().get_response(path, scope)
        # Vite puts a hash of their content in the names of assets.
        hashed = Path(path).parts[:1] == ("assets",)
        response.headers["Cache-Control"] = "max-age=31536000, immutable" if hashed else "no-cache"
        response.headers.update(_SECURITY_HEADERS)
        return response
