"""The baseline: a FastAPI route that parses a booking's body and returns it."""

import argparse

import uvicorn
from fastapi import FastAPI
from pydantic import BaseModel, Field

from polyra.api.app import NO_TELEMETRY, calm_the_collector
from polyra.runtime.http_protocol import UpgradeIgnoringProtocol

app = FastAPI(telemetry=NO_TELEMETRY)


class Order(BaseModel):
    class_name: str = Field(alias="class")
    pool: str = "default"


@app.post("/echo", status_code=201)
async def echo(order: Order) -> Order:
    return order


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--port", type=int)
    # With the service's own tuning of Python, FastAPI and uvicorn, so that the comparison is fair.
    calm_the_collector()
    options = {"http": UpgradeIgnoringProtocol, "access_log": False, "log_level": "warning"}
    uvicorn.run(app, port=parser.parse_args().port, **options)
