"""How long an order's request takes during a flood of bad sign-ins, and during the largest roster import:
python -m benchmarks.sign_in_flood"""

import argparse
import asyncio
import itertools
import multiprocessing
import statistics
import time
from collections.abc import Callable
from typing import Any

import httpx

from tests.rig.installation import Installation

ADDRESSES = 8
CONNECTIONS_EACH = 8
ROSTER_ROWS = 2500


def flood(url: str, token: str, done: Any) -> None:
    """Wrong passwords from several loopback addresses, as fast as they are answered."""

    async def guess(source: int) -> None:
        transport = httpx.AsyncHTTPTransport(local_address=f"127.0.0.{source + 2}", verify=False)
        async with httpx.AsyncClient(
            transport=transport, timeout=None, cookies={"csrftoken": "a" * 32}
        ) as client:
            for attempt in itertools.count():
                form = {"login": f"nobody{attempt}", "password": "wrong", "csrfmiddlewaretoken": "a" * 32}
                await client.post(f"{url}/accounts/login/", data=form)
                done.value += 1

    async def run() -> None:
        await asyncio.gather(*(guess(n % ADDRESSES) for n in range(ADDRESSES * CONNECTIONS_EACH)))

    asyncio.run(run())


def import_rosters(url: str, token: str, done: Any) -> None:
    """Each import changes every row."""
    for turn in itertools.count():
        roster = "Name,ID,Rank\n" + "".join(f"Member {n},{n:05},Rank {turn}\n" for n in range(ROSTER_ROWS))
        httpx.post(
            f"{url}/api/v1/roster-imports/",
            data={"department": "alder", "lists": "members"},
            files={"file": roster.encode()},
            headers={"Authorization": f"Bearer {token}"},
            timeout=None,
            trust_env=False,
        ).raise_for_status()
        done.value += 1


def measure(site: Installation, label: str, load: Callable[..., None] | None, orders: int) -> None:
    incidents = [site.open_incident([site.add_unit()]) for _ in range(orders)]
    done = multiprocessing.Value("i", 0)
    beside = multiprocessing.Process(target=load, args=(site.url, site.token, done), daemon=True)
    beside.start()
    time.sleep(2)
    times = []
    for incident in incidents:
        start = time.perf_counter()
        site.order(incident, "counted")
        times.append((time.perf_counter() - start) * 1000)
        time.sleep(0.2)
    beside.terminate()
    beside.join()
    median = statistics.median(times)
    print(f"{label}: median {median:.0f} ms, worst {max(times):.0f} ms ({done.value} requests beside)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--postgres", "--database", default="", help="a PostgreSQL server's URL; SQLite by default"
    )
    parser.add_argument("--orders", type=int, default=30)
    options = parser.parse_args()
    with Installation(options.postgres, workers=0) as site:
        site.order(site.open_incident([site.add_unit()]), "counted")
        measure(site, "Quiet", None, options.orders)
        measure(site, "Roster imports", import_rosters, options.orders)
        measure(site, "Sign-in flood", flood, options.orders)


if __name__ == "__main__":
    main()
