import asyncio

import httpx
from a2wsgi import WSGIMiddleware

from evacportal.api import asgi_middleware


def echo(environ, start_response):
    start_response("200 OK", [])
    return [environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0))]


def caller(app, address="127.0.0.1"):
    return httpx.AsyncClient(transport=httpx.ASGITransport(app, client=(address, 1)), base_url="http://test")


async def chunks(*parts, then=None):
    for part in parts:
        yield part
    if then:
        await then.wait()


def test_a_chunked_body_arrives_whole_and_a_large_one_is_refused():
    async def scenario():
        client = caller(asgi_middleware.WholeBodies(WSGIMiddleware(echo), limit=10))
        assert (await client.post("/", content=chunks(b"ab", b"cd"))).content == b"abcd"
        for body in (b"x" * 11, chunks(b"x" * 6, b"x" * 6)):
            assert (await client.post("/", content=body)).json()["code"] == "too_large"

    asyncio.run(scenario())


def test_a_stalled_body_holds_no_thread_and_is_given_up(monkeypatch):
    async def scenario():
        client, go_on = caller(asgi_middleware.WholeBodies(WSGIMiddleware(echo, workers=1))), asyncio.Event()
        stalled = asyncio.create_task(client.post("/", content=chunks(b"a", then=go_on)))
        assert (await client.post("/", content=b"order")).content == b"order"
        go_on.set()
        assert (await stalled).content == b"a"
        monkeypatch.setattr(asgi_middleware, "BODY_SECONDS", 0.01)
        assert (await client.post("/", content=chunks(b"a", then=asyncio.Event()))).status_code == 408

    asyncio.run(scenario())


def test_a_flood_from_one_address_does_not_stand_in_front_of_another(monkeypatch):
    monkeypatch.setattr(asgi_middleware.TakingTurns, "REST_SECONDS", 0)
    served = []

    async def scenario():
        opened = asyncio.Event()

        async def page(scope, receive, send):
            await opened.wait()
            served.append(scope["client"][0])
            await WSGIMiddleware(echo)(scope, receive, send)

        lane = asgi_middleware.TakingTurns(page)
        flood = [asyncio.create_task(caller(lane, "192.0.2.1").get("/")) for _ in range(31)]
        honest = asyncio.create_task(caller(lane, "192.0.2.2").get("/"))
        assert (await next(asyncio.as_completed(flood))).status_code == 429
        opened.set()
        await asyncio.gather(honest, *flood)

    asyncio.run(scenario())
    assert (served.index("192.0.2.2"), len(served)) == (1, 31)
