"""Gunicorn, as a program that serves labcal on the listening socket whose descriptor is its argument.

Gunicorn's own command would import modules and a configuration file from the current folder.
"""

import os
import sys
from wsgiref.types import WSGIApplication

from gunicorn.app.base import BaseApplication


class WebServer(BaseApplication):
    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        super().__init__()

    def load_config(self) -> None:
        options = {
            "bind": f"fd://{self.descriptor}",
            "preload_app": True,
            "workers": os.environ.get("LABCAL_WEB_PROCESSES", "2"),
            "threads": 4,
            "timeout": 120,
            "keepalive": 30,  # the usual 2 s would close a connection just as the next reading is sent
            "graceful_timeout": 5,
            "loglevel": "warning",
        }
        for name, value in options.items():
            self.cfg.set(name, value)

    def load(self) -> WSGIApplication:
        from labcal.wsgi import application  # which sets Django up

        return application


if __name__ == "__main__":
    WebServer(int(sys.argv[1])).run()
