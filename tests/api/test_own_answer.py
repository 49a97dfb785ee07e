from polyra.api.context import Context
from tests.support.commands import configure, run
from tests.support.tenant import ok, one_class, problem


def test_a_save_is_answered_with_its_own_version_although_another_follows_at_once(
    acme, database, monkeypatch
):
    pool, read = (ok(acme.get("/admin/me"))["tenant"]["id"], "default"), Context.read_after_writing

    async def after_a_colleague(context, query):
        run(database, configure(one_class(7)), pool=pool)
        return await read(context, query)

    with monkeypatch.context() as patch:
        patch.setattr(Context, "read_after_writing", after_a_colleague)
        saved = acme.request("PUT", "/admin/pools/default", one_class(5))
    assert (ok(saved)["version"], saved.json()["pending"]) == (1, None)
    headers = {"If-Match": saved.headers["ETag"]}
    again = acme.request("PUT", "/admin/pools/default", one_class(6), headers=headers)
    problem(again, 412, "version_conflict")
