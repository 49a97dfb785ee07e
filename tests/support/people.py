"""A person's browser, as far as the API can tell: it keeps cookies of its own."""

from tests.support.tenant import Tenant, ok

PASSWORD = "van keys on the hook"


def invite(admin, role="dispatch", email="ops@shop.example", **fields):
    return ok(admin.post("/admin/people", {"email": email, "role": role, **fields}), 201)


def token_of(invited):
    return invited["invite_url"].rpartition("/")[2]


class Browser(Tenant):
    def __init__(self, http, cookies=(), address="192.0.2.1"):
        """`address` is where a proxy says that it is."""
        self.http, self.cookies, self.address = http, dict(cookies), address

    @classmethod
    def of(cls, admin, role="dispatch", email="ops@shop.example", password=PASSWORD, **fields):
        """Invited by `admin`, and signed in."""
        browser = cls(admin.http)
        browser.id = ok(browser.accept(invite(admin, role, email, **fields), password))["key_id"]
        return browser

    def request(self, method, path, body=None, headers=None, **options):
        """A header of None is left out."""
        cookie = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
        own = {"Cookie": cookie, "X-Requested-With": "test", "X-Forwarded-For": self.address}
        sent = {name: value for name, value in (own | (headers or {})).items() if value}
        options["content" if isinstance(body, str) else "json"] = body
        response = self.http.request(method, path, headers=sent, **options)
        self.cookies |= dict(response.cookies)
        self.http.cookies.clear()
        return response

    def accept(self, invited, password=PASSWORD):
        return self.post("/invitation", {"token": token_of(invited), "password": password})

    def sign_in(self, email="ops@shop.example", password=PASSWORD, **fields):
        return self.post("/session", {"email": email, "password": password, **fields})
