"""Runs `client.py SCRIPT ARGUMENTS` as `python SCRIPT ARGUMENTS` would, on the run's server.

It starts for every job, so it imports next to nothing.
"""

import _socket  # `socket` would take as long to import as Python does to start
import marshal
import os
import sys


def _on_server(address: str) -> int | None:
    """The job's exit status, or None if it did not start."""
    request = marshal.dumps((sys.argv[1:], os.getcwd(), dict(os.environ)))  # noqa: PTH109
    streams = b"".join(number.to_bytes(4, sys.byteorder) for number in (0, 1, 2))
    server = _socket.socket(_socket.AF_UNIX)
    try:
        server.connect(address)
        server.sendmsg([b"."], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        server.sendall(request)
        if not server.recv(1):
            return None
    except OSError:
        return None
    status = server.recv(1)
    if not status:
        name = os.path.basename(sys.argv[1])  # noqa: PTH119
        print(f"entrepot: error: {name} was killed, perhaps for lack of memory.", file=sys.stderr)
    return status[0] if status else 1


if __name__ == "__main__":
    address = os.environ.get("ENTREPOT_SERVER")
    # The server's libraries have one thread, and cannot take more once they are loaded.
    if address and os.environ.get("OMP_NUM_THREADS") == "1":
        try:
            if (status := _on_server(address)) is not None:
                sys.exit(status)
        except KeyboardInterrupt:
            sys.exit(130)
    os.execv(sys.executable, [sys.executable, *sys.argv[1:]])
