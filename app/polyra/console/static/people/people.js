// Invite the account's people, change what they may do, and remove them.

import { getAll, nullOn, post, request, SERVICE } from "../lib/api.js";
import { moment } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { reload } from "../lib/router.js";
import { setIdentity, signOut, whoAmI } from "../lib/session.js";
import { copyBox } from "../ui/copy.js";
import { confirmAction } from "../ui/dialog.js";
import { actionForm, field } from "../ui/fields.js";
import { badge, button, card, pageHead, table } from "../ui/parts.js";
import { notice, toast } from "../ui/states.js";
import { accessFields, allPools, poolsOf, roleOf } from "./access.js";

const STAFF_ROLES = ["viewer", "dispatch", "admin"];
const NAME_HINT = "Optional. A booking’s history shows it in place of the address.";

const nameOf = (person) => person.name ?? person.email;
const pathOf = (person) => `/admin/people/${person.id}`;
const isMe = (person) => person.id === whoAmI()?.key_id;

export async function peoplePage() {
  const [list, link, invitation] = [h("div"), h("div"), h("div")];
  const act = (text, ask, person, kind) =>
    button(text, () => ask(person), { kind, about: nameOf(person), id: person.id });
  const actions = (person) =>
    h(
      "div.actions",
      act("Change…", askToChange, person),
      act("New link…", askForLink, person),
      act("Remove…", askToRemove, person, "danger"),
    );
  const columns = [
    ["Person", personCell, "lead"],
    ["Role", (person) => [roleOf(person), h("p.muted.small", poolsOf(person))], "snug"],
    ["Last signed in", statusOf, "labelled"],
    ["Access", actions, "controls"],
  ];

  async function refresh() {
    const people = await getAll("/admin/people", "people");
    fill(list, people.length ? table("People", columns, people) : h("p.muted", "Nobody yet."));
  }

  async function showLink(person) {
    fill(link, linkCard(person));
    await refresh();
  }
  const focusLink = () => link.querySelector("input").focus();

  function askToChange(person) {
    const name = h("input", { autocomplete: "off", value: person.name });
    const access = accessFields(STAFF_ROLES, pools, person);
    confirmAction({
      title: `Change ${nameOf(person)}`,
      body: [field("Name", name, { path: "name", hint: NAME_HINT }), access.fields],
      label: "Save",
      async action() {
        const wanted = { name: name.value.trim() || null, ...access.read() };
        // Only what was changed here, so that another admin's change is not undone.
        const differs = ([key, value]) => JSON.stringify(value) !== JSON.stringify(person[key]);
        const body = Object.fromEntries(Object.entries(wanted).filter(differs));
        await request("PATCH", pathOf(person), { body });
        toast("Saved. It applies within five seconds.");
        if (!isMe(person)) return refresh();
        setIdentity(null);
        reload();
      },
    });
  }

  function askForLink(person) {
    confirmAction({
      title: `Make a new link for ${nameOf(person)}?`,
      body: [
        h("p", "It lets them choose a password. Any earlier link stops working."),
        person.status === "active" &&
          h("p", "Their present password works until they use it. To shut them out, remove them."),
      ],
      label: "Make link",
      action: async () => showLink(await post(`${pathOf(person)}/invite`)),
      afterwards: focusLink,
    });
  }

  function askToRemove(person) {
    confirmAction({
      title: `Remove ${nameOf(person)}?`,
      body: [
        h("p", "They are signed out within five seconds. What they did stays under their name."),
        person.role === "admin" &&
          h("p", "Keys that they made go on working, so look under Keys too."),
        isMe(person) && notice("info", "This is you, so you will be signed out."),
      ],
      label: "Remove",
      danger: true,
      async action() {
        await request("DELETE", pathOf(person)).catch(nullOn("person_not_found"));
        if (isMe(person)) return signOut("You removed yourself from this account.");
        toast(`${nameOf(person)} is removed.`);
        fill(link);
        await refresh();
      },
    });
  }

  // The form starts afresh each time, so that nobody gets the last person's access by oversight.
  function offerInvitation() {
    const form = inviteForm(pools, async (person) => {
      await showLink(person);
      focusLink();
      offerInvitation();
    });
    return fill(invitation, form);
  }

  const [pools] = await Promise.all([allPools(), refresh()]);
  return [
    pageHead("People", "Give each person a login of their own, so that you can see who did what."),
    link,
    h(
      "div.columns",
      card({ title: "Your people" }, list),
      card({ title: "Invite someone" }, offerInvitation()),
    ),
  ];
}

function personCell(person) {
  return [
    nameOf(person),
    " ",
    isMe(person) && badge("info", "You"),
    person.name && h("p.muted.small", person.email),
  ];
}

function statusOf({ status, signed_in_at }) {
  if (status === "active") return moment(signed_in_at);
  return status === "invited" ? badge("info", "Invited") : badge("warn", "Link expired");
}

function linkCard(person) {
  // Behind a proxy, the browser knows the address better than the service does.
  const address = `${SERVICE}/console${new URL(person.invite_url).hash}`;
  return card(
    {
      title: `A link for ${nameOf(person)}`,
      subtitle:
        "Polyra sends no mail, and cannot show this again. Send it as you would a password.",
    },
    copyBox(
      "Invitation link",
      address,
      `It works once, until ${moment(person.invite_expires_at)}.`,
    ),
  );
}

function inviteForm(pools, onInvited) {
  const email = h("input", { type: "email", autocomplete: "off" });
  const name = h("input", { autocomplete: "off" });
  const access = accessFields(STAFF_ROLES, pools, { role: "dispatch" });
  const submit = h("button.button.primary", "Make invitation");
  async function invite() {
    const body = { email: email.value, name: name.value.trim() || null, ...access.read() };
    await onInvited(await post("/admin/people", body));
  }
  return actionForm(submit, invite, (problems) =>
    h(
      "div.stack.tight",
      field("Email", email, { path: "email" }),
      field("Name", name, { path: "name", hint: NAME_HINT }),
      access.fields,
      problems,
      submit,
    ),
  );
}
