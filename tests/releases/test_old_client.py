from tests.contract.grocer import Grocer, windows
from tests.releases.additions import use_every_addition
from tests.support.tenant import DEPOT, ok


def test_the_client_of_0_1_0_works_against_this_server(old, http):
    acme = Grocer.create(http)
    acme.configure(DEPOT)
    acme.configure(windows(policy="forecast", capacity=12), "windows")
    ok(acme.change(acme.book(pool="windows"), size=2))
    done = old.run("client_0_1.py", str(http.base_url), acme.key)
    assert done.returncode == 0, done.stderr


def test_the_client_of_0_2_0_works_on_a_tenant_that_uses_every_addition(release, start_replica):
    http = start_replica(webhook_allow_private=True)
    acme = Grocer.create(http)
    acme.configure(DEPOT)
    use_every_addition(acme)
    done = release("0.2.0").run("client_0_2.py", str(http.base_url), acme.key)
    assert done.returncode == 0, done.stderr
