"""A local server that behaves as ENTSO-E's API and IPTO's site are described to, faults included."""

import io
import json
import threading
import zipfile
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

TOKEN = "0a1b2c3d-very-secret"


def acknowledgement(text):
    return f'<Acknowledgement_MarketDocument xmlns="urn:test"><Reason><code>999</code><text>{text}</text></Reason></Acknowledgement_MarketDocument>'


NO_DATA = acknowledgement("No matching data found for Data item X")


def zipped(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


class Services(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.posts = [], []
        self.faults = []
        """Used up first: "drop", "cut", or (status, body, headers)."""
        self.entsoe = lambda params, start, end: NO_DATA
        self.listed, self.files = [], {}
        self.longest = timedelta(days=30)
        self.down = False
        """While set, every request gets a 503."""

    def publish(self, category, day, name, content, published="01.01.2022 12:00", until=None):
        self.files[f"/files/{name}"] = content
        entry = {"file_path": f"{self.url}/files/{name}", "file_published": published}
        entry |= {"file_fromdate": f"{day:%d.%m.%Y}", "file_todate": f"{until or day:%d.%m.%Y}"}
        self.listed.append((category, str(day), entry))

    def answer(self, path, params, headers):
        if self.down:
            return 503, "<html>Service unavailable</html>"
        if path == "/getOperationMarketFilewRange":
            wanted = params["FileCategory"], params["dateStart"], params["dateEnd"]
            return 200, json.dumps(
                [entry for name, day, entry in self.listed if name == wanted[0] and wanted[1] <= day <= wanted[2]]
            )
        if path != "/api":
            return (200, self.files[path]) if path in self.files else (404, "<html>Not found</html>")
        if TOKEN not in (headers.get("SECURITY_TOKEN"), params.get("securityToken")):
            return 401, f"<html><body>Unauthorized. Invalid token {headers.get('SECURITY_TOKEN')}</body></html>"
        start, end = (
            datetime.strptime(params[edge], "%Y%m%d%H%M").replace(tzinfo=UTC) for edge in ("periodStart", "periodEnd")
        )
        if (
            end - start > timedelta(days=1 if params["documentType"] == "A73" else 366)
            or int(params.get("offset", 0)) > 4800
        ):
            return 400, acknowledgement("The interval or the offset is too large")
        if params["documentType"] == "A83":
            return 400, acknowledgement("The combination of [DOCUMENT_TYPE=A83] is not valid")
        if params["documentType"] in ("A11", "A65", "A75", "A86") and end - start > self.longest:
            return 400, acknowledgement("Provided time interval is larger than maximum allowed period 'P1M'")
        return 200, self.entsoe(params, start, end)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        self.server.requests.append(params := dict(parse_qsl(address.query)))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "drop":
            return
        status, body, *headers = (
            fault if isinstance(fault, tuple) else self.server.answer(address.path, params, self.headers)
        )
        body = body.encode() if isinstance(body, str) else body
        self.send_response(status)
        for name, value in {"Content-Length": len(body), "Content-Type": "text/xml", **dict(*headers)}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if fault == "cut" else body)

    def do_POST(self):
        self.server.posts.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Services() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
