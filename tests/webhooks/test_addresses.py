"""Where a delivery may go. Names are stubbed, and only receivers on loopback are ever dialled."""

import ssl
import subprocess
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polyra.errors import Problem
from polyra.webhooks import addresses, sender
from polyra.webhooks.addresses import host_of, is_public
from tests.support.tenant import Tenant, ok, one_class, problem
from tests.webhooks.receiver import Receiver
from tests.webhooks.watching import one_engine, path, post

NOT_PUBLIC = """
    0.0.0.0 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 169.254.0.1 172.16.0.1 192.0.0.200 192.0.2.1
    192.168.0.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 127.1 2130706433
    :: ::1 ::127.0.0.1 ::ffff:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2001::1 2001:db8::1
    2002:7f00:1:: 3fff::1 fc00::1 fe80::1 fe80::1%lo fec0::1 ff0e::1
"""
PUBLIC = "11.0.0.1 172.32.0.1 100.128.0.1 2a00::1 ::ffff:11.0.0.1 64:ff9b::11.0.0.1"


def test_only_addresses_on_the_internet_are_public():
    assert [each for each in NOT_PUBLIC.split() if is_public(each)] == []
    assert [each for each in PUBLIC.split() if not is_public(each)] == []


@pytest.mark.parametrize(
    "url",
    [
        *("", "shop.example", "//shop.example", "ftp://shop.example", "http://", "http:///hook"),
        *("http://a b/", "http://a/\r\nX: y", "http://a\\@b/", "http://[::1", "http://[a]b/"),
        *("http://a:0/", "http://a:70000/", "http://a..b/", f"http://{'a' * 64}/", "http://%61/"),
        *("http://user:password@shop.example/", "http://user@shop.example/"),
    ],
)
def test_a_url_that_cannot_be_sent_to_is_refused(url):
    with pytest.raises(Problem, match="url: "):
        host_of(url)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("ax1.:/@[]%?#-ü\u202e。℀", max_size=12))
def test_any_url_gives_a_host_that_a_resolver_takes_or_a_clear_refusal(rest):
    with suppress(Problem):
        assert host_of(f"https://{rest}").encode("idna")


@one_engine
def test_a_webhook_for_a_private_address_is_refused_however_it_is_spelt(
    start_replica, names, receiver
):
    acme = Tenant.create(start_replica())
    acme.configure(one_class(1))
    names["inner.example"] = ["127.0.0.1"]
    spellings = "127.0.0.1 127.1 2130706433 0x7f.1 0177.0.0.1 [::ffff:127.0.0.1] LocalHost."
    for host in (*spellings.split(), "inner.example", "db.internal"):
        response = acme.post("/admin/webhooks", {"url": f"http://{host}:{receiver.port}/"})
        assert problem(response, 422, "address_not_public")["errors"][0]["field"] == "url"
    assert acme.every("/admin/webhooks", "webhooks") == []

    hook = receiver.attach(acme, url=f"http://later.example:{receiver.port}/")
    assert "was not found" in hook["notes"][0]
    assert "was not found" in ok(acme.post(path(hook, "/test")))["error"]
    names["later.example"] = ["127.0.0.1"]
    assert "not public" in ok(acme.post(path(hook, "/test")))["error"]
    assert receiver.requests == []


def test_an_address_in_the_url_is_checked_at_each_delivery_too(receiver):
    assert "not public" in post(receiver.url, allow_private=False).error
    assert post(f"http://127.1:{receiver.port}/", allow_private=False).error
    assert receiver.requests == []
    assert post(receiver.url).error is None


def test_the_address_that_was_checked_is_the_one_dialled(receiver, monkeypatch):
    """127.0.0.1 plays the public address. Asked again, the name would give another."""
    answers = [["127.0.0.1"], ["127.0.0.1", "127.0.0.2"]]
    monkeypatch.setattr(addresses, "look_up", lambda _: answers.pop(0))
    monkeypatch.setattr(addresses, "is_public", lambda address: address == "127.0.0.1")
    url = f"http://shop.example:{receiver.port}/hook?token=a%20b"
    assert post(url, allow_private=False).status == 204
    assert "not public" in post(url, allow_private=False).error
    [request] = receiver.requests
    assert request.headers["Host"] == f"shop.example:{receiver.port}"
    assert request.path == "/hook?token=a%20b"


def test_no_redirect_is_followed_and_no_proxy_or_cookie_is_used(receiver, names, monkeypatch):
    names["shop.example"] = ["127.0.0.1"]
    with Receiver() as other:
        monkeypatch.setenv("http_proxy", other.url)
        receiver.answer = lambda request: request.reply(307, Location=other.url, Set_Cookie="a=b")
        outcome = post(f"http://shop.example:{receiver.port}/", times=2)
        assert (outcome.status, other.requests) == (307, [])
    assert "Redirects are not followed" in outcome.error
    assert "Cookie" not in receiver.requests[1].headers


def endless_body(request):
    request.reply(200, Content_Length=10**12)
    while True:
        request.wfile.write(bytes(65_536))


def endless_headers(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\n")
    while True:
        request.wfile.write(b"a: " + b"b" * 1000 + b"\r\n")


def dripping_headers(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\na: ")
    while not request.server.receiver.closing.wait(0.05):
        request.wfile.write(b"b")


@pytest.mark.parametrize(
    ("answer", "error"),
    [
        (endless_body, None),
        (lambda request: request.reply(200, Content_Length=5), None),
        (endless_headers, "The receiver's answer was not HTTP, or its headers were too large."),
        (dripping_headers, "The receiver did not answer within 1 seconds."),
        (lambda _: 1 / 0, "The receiver closed the connection without an answer."),
    ],
)
def test_no_answer_takes_unbounded_time_or_memory(receiver, monkeypatch, answer, error):
    monkeypatch.setattr(sender, "ANSWER_SECONDS", 1)
    receiver.answer = answer
    assert post(receiver.url).error == error


@pytest.fixture
def private_tls(names, tmp_path):
    """A server's certificate from an authority that, like many private ones, has no key usage."""

    def issue(name, *options):
        command = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
        files = "-subj", f"/CN={name}", "-keyout", f"{name}.key", "-out", f"{name}.pem"
        subprocess.run([*command.split(), *files, *options], cwd=tmp_path, check=True)

    issue("ca")
    issue("own", "-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=DNS:shop.example")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(tmp_path / "own.pem", tmp_path / "own.key")
    names["shop.example"] = names["other.example"] = ["127.0.0.1"]
    return tls


def test_https_needs_a_good_certificate_and_says_what_is_wrong(private_tls, tmp_path, monkeypatch):
    def error(host="shop.example", strict=False):
        """Python is strict from 3.13."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.load_default_certs()
        context.verify_flags |= ssl.VERIFY_X509_STRICT * strict
        monkeypatch.setattr(ssl, "create_default_context", lambda: context)
        return post(f"https://{host}:{receiver.port}/").error

    with Receiver(tls=private_tls) as receiver:
        assert "unable to get local issuer certificate" in error()
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
        assert "not valid for 'other.example'" in error("other.example")
        assert "CA cert does not include key usage extension" in error(strict=True)
        assert error() is None
        assert len(receiver.requests) == 1
    with Receiver() as receiver:
        assert "Does that port speak https?" in error()
