"""A browser's cookies, and the check that a request which bears them came from our own pages."""

from typing import Any

from fastapi import Request, Response

from polyra.errors import Problem

SESSION = "polyra_session"
_MARKS = "polyra_browser"
_MOST_MARKS = 10  # people who share one computer
_MARKS_LAST_SECONDS = 365 * 86_400


def refuse_other_sites(request: Request) -> None:
    """SameSite alone would trust a sibling subdomain, or another port.

    Browsers send Sec-Fetch-Site only over TLS and to localhost. Elsewhere a change needs a header
    that another origin could add only with a consent that CORS here never gives.
    """
    site, reads = request.headers.get("sec-fetch-site"), request.method == "GET"
    if site is None:
        is_ours = reads or "x-requested-with" in request.headers
    else:
        is_ours = site == "same-origin" or (reads and site == "none")
    if not is_ours:
        fix = (
            "A session works only from Polyra's own pages, which send the header "
            "X-Requested-With. From anywhere else, use a key."
        )
        raise Problem("cross_site_request", fix)


def marks_of(request: Request) -> list[str]:
    return [each for each in request.cookies.get(_MARKS, "").split(".")[:_MOST_MARKS] if each]


def set_session(request: Request, response: Response, token: str, mark: str) -> None:
    marks = list(dict.fromkeys([mark, *marks_of(request)]))[:_MOST_MARKS]
    response.set_cookie(SESSION, token, **_attributes(request))
    response.set_cookie(_MARKS, ".".join(marks), _MARKS_LAST_SECONDS, **_attributes(request))
    response.headers["Cache-Control"] = "no-store"


def clear_session(request: Request, response: Response) -> None:
    response.delete_cookie(SESSION, **_attributes(request))


def _attributes(request: Request) -> dict[str, Any]:
    """With no Path, a cookie that `/session` sets covers whatever prefix a proxy gave us."""
    headers = request.headers
    signs = request.scope["scheme"], headers.get("origin", ""), headers.get("x-forwarded-proto", "")
    secure = any(each.startswith("https") for each in signs)
    return {"path": None, "secure": secure, "httponly": True, "samesite": "strict"}
