"""nginx and Apache in front of a real server process, under a path prefix, compressing."""

import re
import socket
import subprocess
from contextlib import contextmanager
from urllib.parse import urljoin

import httpx
import pytest

from polyra.client import Client
from tests.faults.background import wait_until
from tests.support.server import free_port
from tests.support.tenant import Tenant, ok, one_class, problem
from tests.support.tools import tool

NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr; events {{}}
http {{
  access_log off; client_body_temp_path body; proxy_temp_path proxy;
  fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
  gzip on; gzip_types application/json;
  upstream polyra {{ server 127.0.0.1:{upstream}; keepalive 2; keepalive_timeout 600s; }}
  server {{
    listen 127.0.0.1:{port};
    location / {{ return 404; }}
    location /shop/polyra/ {{
      proxy_pass http://polyra{strip}; proxy_http_version 1.1; proxy_set_header Connection "";
      proxy_set_header Host $http_host; proxy_set_header X-Forwarded-For $remote_addr;
      proxy_set_header X-Forwarded-Proto $scheme;
    }}
  }}
}}
"""
APACHE = """
ServerName 127.0.0.1
Listen 127.0.0.1:{port}
PidFile apache.pid
ErrorLog errors.log
ProxyPass /shop/polyra/ http://127.0.0.1:{upstream}/ disablereuse=on
SetOutputFilter DEFLATE
"""
APACHE_MODULES = "mpm_event", "authz_core", "proxy", "proxy_http", "deflate"


def nginx(folder, strip="/", **ports):
    (folder / "nginx.conf").write_text(NGINX.format(strip=strip, **ports))
    return [tool("nginx"), "-e", "stderr", "-p", folder, "-c", "nginx.conf"]


def nginx_that_keeps_the_prefix(folder, **ports):
    return nginx(folder, strip="", **ports)


def apache(folder, **ports):
    load = "LoadModule {0}_module /usr/lib/apache2/modules/mod_{0}.so\n"
    loaded = "".join(map(load.format, APACHE_MODULES))
    (folder / "apache.conf").write_text(loaded + APACHE.format(**ports))
    return [tool("apache2"), "-X", "-d", folder, "-f", "apache.conf"]


@contextmanager
def through(proxy, server, folder):
    def is_listening():
        assert process.poll() is None, "the proxy did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    port = free_port()
    with subprocess.Popen(proxy(folder, upstream=server.port, port=port)) as process:
        try:
            wait_until(is_listening, "the proxy to start")
            base = f"http://127.0.0.1:{port}/shop/polyra/"
            options = {"trust_env": False, "follow_redirects": True, "timeout": 60}
            with httpx.Client(base_url=base, **options) as http:
                yield http
        finally:
            process.kill()


@pytest.mark.parametrize("proxy", [nginx, nginx_that_keeps_the_prefix])
def test_the_api_and_its_pages_work_under_a_prefix(server, key, tmp_path, proxy):
    with through(proxy, server, tmp_path) as http:
        tenant = Tenant(http, key)
        assert tenant.reread(tenant.book("express"))["status"] == "booked"
        with Client(str(http.base_url).rstrip("/"), key, trust_env=False) as client:
            assert client.book("express").accepted
        assert ok(http.get("openapi.json"))["servers"][0]["url"] == "/shop/polyra"
        for path in ("docs", "", "console", "console/"):
            page = http.get(path).raise_for_status()
            links = re.findall(r"""(?:href=|src=|url: )["']([^"'#]+)["']""", page.text)
            assert len(links) >= 3
            for link in links:
                http.get(urljoin(str(page.url), link)).raise_for_status()


@pytest.mark.parametrize(("proxy", "rewritten"), [(nginx, 'W/"1"'), (apache, '"1-gzip"')])
def test_an_etag_read_through_a_compressing_proxy_guards_a_change(
    server, key, tmp_path, proxy, rewritten
):
    with through(proxy, server, tmp_path) as http:
        tenant, pool = Tenant(http, key), proxy.__name__
        tenant.configure(one_class(1), pool)
        as_read = {"If-Match": tenant.get(f"/admin/pools/{pool}").headers["ETag"]}
        assert as_read["If-Match"] == rewritten
        assert ok(tenant.put(one_class(2), pool, as_read))["version"] == 2
        problem(tenant.put(one_class(3), pool, as_read), 412, "version_conflict")
