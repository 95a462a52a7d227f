import threading

import pytest
import uvicorn

import limbseek
from limbseek.web.guard import Access
from limbseek.web.server import _listen, create_app


class Server:
    """A server in a thread, which starts in no time. It can be stopped, and started again on its port."""

    def __init__(self, folder, token):
        self.folder = folder
        self.token = token
        self.port = 0
        self.start()
        self.address = f"http://127.0.0.1:{self.port}/"

    def start(self):
        listener = _listen("127.0.0.1", self.port)
        self.port = listener.getsockname()[1]
        app = create_app(limbseek.Library.open(self.folder), Access(token=self.token), can_edit=True)
        self.running = uvicorn.Server(uvicorn.Config(app, log_config=None, ws="none"))
        self.thread = threading.Thread(target=self.running.run, args=[[listener]])
        self.thread.start()

    def stop(self):
        self.running.should_exit = True
        self.thread.join()


@pytest.fixture
def start_server(page):
    """Serves a library, with changes allowed, until the test ends."""
    servers = []

    def start(library, token=None):
        servers.append(Server(library.folder, token))
        return servers[-1]

    yield start
    for tab in page.context.pages:
        tab.close()
    for server in servers:
        server.stop()


@pytest.fixture
def editing(start_server, own_library):
    """The address of a server that may change `own_library`."""
    return start_server(own_library).address


@pytest.fixture
def browsing(start_server, library):
    """The address of a server of `library`, which the test must not change."""
    return start_server(library).address
