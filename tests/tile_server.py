"""A server of map tiles on loopback. They are white, with a black dot at each of some places."""

import io
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
from PIL import Image
from pyproj import Transformer

HALF_THE_WORLD_M, PIXELS, DOT_PIXELS = 20037508.342789244, 256, 6


def tile(z, x, y, degrees):
    metres = Transformer.from_crs(4326, 3857, always_xy=True).transform(*np.transpose(degrees))
    world = PIXELS * 2**z
    across, down = world * (0.5 + np.array(metres) * [[1], [-1]] / (2 * HALF_THE_WORLD_M))
    rows, columns = (
        np.mgrid[
            :PIXELS,
            :PIXELS,
        ][..., None]
        + 0.5
    )
    eastward = (PIXELS * x + columns - across + world / 2) % world - world / 2
    apart = np.hypot(eastward, PIXELS * y + rows - down).min(axis=-1)
    stream = io.BytesIO()
    Image.fromarray((255 * np.clip(apart - DOT_PIXELS, 0, 1)).astype(np.uint8)).save(stream, "png")
    return stream.getvalue()


@contextmanager
def serving_tiles(degrees):
    """Gives its `address`, and the paths that it was `asked` for."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if not self.path.endswith(".png"):
                return self.send_error(404)
            image = tile(*map(int, self.path[1:-4].split("/")), degrees)
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(image)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        root = f"http://127.0.0.1:{server.server_port}"
        try:
            yield SimpleNamespace(root=root, address=root + "/{z}/{x}/{y}.png", asked=asked)
        finally:
            server.shutdown()
