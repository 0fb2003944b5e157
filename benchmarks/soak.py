"""The whole demo's memory, threads, sockets and CPU: idle, and after 1,000 orders.

python -m benchmarks.soak [--orders N]
"""

import argparse
import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx

from benchmarks.parts import figures
from evacportal.operations.launch.broker import free_port
from evacportal.operations.launch.processes import Child, command, environment
from tests.rig.installation import until

SETTLE_SECONDS, IDLE_SECONDS = 20, 30
SOUND_SECONDS = 0.4


def measure(label, demo):
    time.sleep(SETTLE_SECONDS)
    processes = figures.family([demo.pid])
    each_before = [figures.cpu_seconds([process]) for process in processes]
    time.sleep(IDLE_SECONDS)
    share = (figures.cpu_seconds(processes) - sum(each_before)) / IDLE_SECONDS
    threads = figures.total(processes, lambda process: process.num_threads())
    sockets = figures.total(processes, lambda process: len(process.net_connections("all")))
    shared = figures.total(processes, lambda process: process.memory_full_info().pss) / 1e6
    print(
        f"{label}: {len(processes)} processes, {figures.megabytes(processes):.0f} MB resident "
        f"({shared:.0f} MB with shared pages counted once), {share:.1%} of a core, "
        f"{threads} threads, {sockets} sockets"
    )
    for process, began in zip(processes, each_before, strict=True):
        used = (figures.cpu_seconds([process]) - began) / IDLE_SECONDS
        print(
            f"  {name_of(process):14} {figures.megabytes([process]):4.0f} MB {used:5.1%} "
            f"{process.num_threads():3} threads {len(process.net_connections('all')):3} sockets",
            flush=True,
        )


def name_of(process):
    words = process.cmdline()
    return words[words.index("evacportal") + 1] if "evacportal" in words else process.name()


def place_orders(url, slug, token, count):
    """Each is a real evacuation on a new incident, stopped once it has been sounding a moment."""
    with httpx.Client(
        base_url=f"{url}/api/v1/", headers={"Authorization": f"Bearer {token}"}, timeout=60, trust_env=False
    ) as api:
        units, channels = (
            [row["id"] for row in api.get(path).json()["results"]] for path in ("units/", "channels/")
        )
        for number in range(count):
            body = {
                "department": slug,
                "address": f"{number + 1} Elm St",
                "units": units,
                "channels": channels,
            }
            incident = api.post("incidents/", json=body).raise_for_status().json()["id"]
            order = {"signal": "evacuate", "ordered_by": "incident_commander"}
            api.post(f"incidents/{incident}/orders/", json=order).raise_for_status()
            time.sleep(SOUND_SECONDS)
            api.post(
                f"incidents/{incident}/close/", json={"override_reason": "A measurement."}
            ).raise_for_status()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1000)
    half = parser.parse_args().orders // 2
    figures.heading("The demo")
    with tempfile.TemporaryDirectory() as folder:
        demo = Child(
            "demo", command("demo", "--port", str(free_port()), "--data", folder), environment(Path(folder))
        )
        demo.start()
        try:
            until(Path(folder, "demo.json").exists, 180, 0.2)
            ready = json.loads(Path(folder, "demo.json").read_text())
            tokens = {slug: found["tokens"]["dispatcher"] for slug, found in ready["departments"].items()}
            measure("idle", demo)
            for done in (half, 2 * half):
                with ThreadPoolExecutor(len(tokens)) as pool:
                    list(
                        pool.map(
                            lambda pair: place_orders(ready["url"], *pair, half // len(tokens)),
                            tokens.items(),
                        )
                    )
                measure(f"after {done} orders", demo)
        finally:
            demo.stop(15)


if __name__ == "__main__":
    main()
