"""A watcher in a thread, and waiting for what it does."""

import threading
import time
from contextlib import contextmanager

from moduland_graphdb import watch


def until(found, seconds=90):
    """What `found` gives, once that is true."""
    end = time.monotonic() + seconds
    while not (value := found()):
        assert time.monotonic() < end, "it did not happen"
        time.sleep(0.05)
    return value


class Events(list):
    def of(self, event, network=None):
        return [each for each in self if each["event"] == event and network in (None, each["network"])]


@contextmanager
def watching(networks, **options):
    stop, events = threading.Event(), Events()
    options = {"every": "0.2s", "stop": stop, "log": events.append} | options
    (thread := threading.Thread(target=watch, args=(networks,), kwargs=options)).start()
    try:
        until(lambda: events.of("started") or not thread.is_alive())
        yield events
    finally:
        stop.set()
        thread.join()


def after_looks(client, name, looks=3):
    """Wait until the network has been found current so many more times."""
    for _ in range(looks):
        last = client.health(name)["checked"]
        until(lambda last=last: client.health(name)["checked"] > last)


def project_town(client, neo, town, name="town", **options):
    town.mirror(neo)
    client.project(name, labels="Person", types="KNOWS", weight="w", key="id")
    return client.run(name, **options)
