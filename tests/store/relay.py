"""A TCP relay to the test's own server that loses some commits' answers, as a network can."""

import socket
import threading
from contextlib import suppress

_COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's whole COMMIT message


class Relay:
    def __init__(self, uri):
        host, port = uri.partition("://")[2].split(":")
        self._server = (host, int(port))
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self._listener.getsockname()[1]}"
        self.every = None
        self.commits = self.lost = 0
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, server = self._listener.accept()[0], socket.create_connection(self._server)
                doomed = threading.Event()
                threading.Thread(target=self._up, args=(client, server, doomed), daemon=True).start()
                threading.Thread(target=self._down, args=(client, server, doomed), daemon=True).start()

    def _up(self, client, server, doomed):
        with suppress(OSError), server:
            while data := client.recv(65536):
                if self.every and data.endswith(_COMMIT):
                    self.commits += 1
                    if self.commits % self.every == 0:
                        self.lost += 1
                        doomed.set()
                server.sendall(data)

    def _down(self, client, server, doomed):
        with suppress(OSError), client:
            while (data := server.recv(65536)) and not doomed.is_set():
                client.sendall(data)
            client.shutdown(socket.SHUT_RDWR)
