"""Errors as RFC 9457 problem documents."""

from http import HTTPStatus
from typing import Any

import orjson
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from polyra.api.error_codes import status_of
from polyra.api.methods import allowed_methods
from polyra.errors import Problem
from polyra.schemas.fields import explain

MEDIA_TYPE = "application/problem+json"
# The title must be RFC 9110's phrase, which Python has only from 3.13.
_RENAMED = {413: "Content Too Large", 422: "Unprocessable Content"}


def problem_document(problem: Problem, status: int) -> dict[str, Any]:
    return {
        "type": "about:blank",
        "title": _RENAMED.get(status) or HTTPStatus(status).phrase,
        "status": status,
        "code": problem.code,
        "detail": problem.detail,
        **problem.extra,
    }


def problem_response(
    problem: Problem, headers: dict[str, str] | None = None, status: int = 0
) -> Response:
    status = status or status_of(problem)
    problem.__traceback__ = None  # one Problem can answer a whole group, and would collect them all
    headers = dict(headers or {})
    if status == 401:
        headers["WWW-Authenticate"] = "Bearer"
    if status == 408:
        headers["Connection"] = "close"
    if status in (429, 503):
        headers["Retry-After"] = str(problem.extra.get("retry_after", 1))
    return Response(orjson.dumps(problem_document(problem, status)), status, headers, MEDIA_TYPE)


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(Problem)
    async def _problem(_: Request, problem: Problem) -> Response:
        return problem_response(problem)

    @app.exception_handler(RequestValidationError)
    async def _invalid(_: Request, error: RequestValidationError) -> Response:
        # Each location starts with where the field was: body, query or path.
        return problem_response(explain(each | {"loc": each["loc"][1:]} for each in error.errors()))

    @app.exception_handler(HTTPException)
    async def _no_route(request: Request, error: HTTPException) -> Response:
        status = HTTPStatus(error.status_code)
        fix = f"{status.phrase}. /docs lists the routes and their methods."
        problem = Problem(status.name.lower(), fix)
        headers = dict(error.headers or {})
        if status == 405:
            headers["Allow"] = ", ".join(allowed_methods(request))
        return problem_response(problem, headers, status.value)
