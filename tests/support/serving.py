"""The real `portsched serve` in a process of its own, and plain HTTP to it."""

import json
import subprocess
import sys
import time
from http.client import HTTPConnection
from urllib.parse import urlsplit


class Served:
    def __init__(self, work, *arguments):
        command = [sys.executable, "-m", "portsched", "serve", "--no-browser", "--work", work]
        self.process = subprocess.Popen([*command, *arguments], stdout=subprocess.PIPE, text=True)
        self.address = self.process.stdout.readline().strip()
        self.url = urlsplit(self.address)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()

    def ask(self, method, path, body=None, headers=()):
        """The response, with its `content`. A path that begins with a slash gets no key."""
        connection = HTTPConnection(self.url.hostname, self.url.port, timeout=60)
        whole = path if path.startswith("/") else self.url.path + path
        try:
            connection.request(method, whole, body, dict(headers))
            response = connection.getresponse()
            response.content = response.read()
        finally:
            connection.close()
        return response

    def get(self, path):
        return json.loads(self.ask("GET", path).content)

    def post(self, path, revision=None, **body):
        revision = self.get("pulse")["revision"] if revision is None else revision
        headers = {"Content-Type": "application/json"}
        return self.ask("POST", f"{path}?revision={revision}", json.dumps(body), headers)

    def plan(self):
        assert self.post("search").status == 200
        while self.get("pulse")["searching"]:
            time.sleep(0.05)
