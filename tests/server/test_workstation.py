"""How the built page is served."""

import asyncio

import httpx
import pytest

from farhelm_server.network.app import create_app
from farhelm_server.services import Services
from farhelm_server.settings import TowerSettings


def get(page, path, **headers):
    async def request():
        transport = httpx.ASGITransport(create_app(Services(TowerSettings()), page))
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.get(path, headers=headers)

    return asyncio.run(request())


@pytest.fixture
def page(tmp_path):
    (tmp_path / "static/assets").mkdir(parents=True)
    (tmp_path / "static/index.html").write_text("<title>Farhelm</title>")
    (tmp_path / "static/assets/index-4f2a.js").write_text("start()")
    (tmp_path / "private.txt").write_text("not for the browser")
    return tmp_path / "static"


def test_the_page_is_revalidated_and_may_load_nothing_foreign(page):
    response = get(page, "/")
    assert response.text == "<title>Farhelm</title>"
    assert response.headers["cache-control"] == "no-cache"
    assert "default-src 'self'" in response.headers["content-security-policy"]
    assert "frame-ancestors 'none'" in response.headers["content-security-policy"]
    assert get(page, "/", **{"if-none-match": response.headers["etag"]}).status_code == 304


def test_hashed_assets_are_cached_for_good(page):
    assert "immutable" in get(page, "/assets/index-4f2a.js").headers["cache-control"]


@pytest.mark.parametrize("path", ["/assets/missing.js", "/%2e%2e/private.txt", "/%00"])
def test_nothing_else_is_served(page, path):
    assert get(page, path).status_code == 404


def test_a_page_that_is_not_built_says_how_to_build_it(tmp_path):
    response = get(tmp_path / "missing", "/")
    assert (response.status_code, "make web" in response.text) == (503, True)
