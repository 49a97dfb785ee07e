// Which page each address shows.

import { bookingPage } from "./bookings/activity.js";
import { searchPage } from "./bookings/search.js";
import { keysPage } from "./connect/keys.js";
import { webhookPage } from "./connect/webhook.js";
import { webhooksPage } from "./connect/webhooks.js";
import { own } from "./lib/classes.js";
import { currentPath, onNavigate, reload, show } from "./lib/router.js";
import { may, mayManageAccount, whoAmI } from "./lib/session.js";
import { newPoolPage } from "./pages/new-pool.js";
import { poolPage } from "./pages/pool.js";
import { poolsPage } from "./pages/pools.js";
import { noConsolePage, signInPage } from "./pages/sign-in.js";
import { identify, onOtherTab } from "./people/identity.js";
import { invitationPage } from "./people/invitation.js";
import { peoplePage } from "./people/people.js";
import { showMasthead } from "./ui/masthead.js";
import { notFound } from "./ui/states.js";

const UNDER = { new: "pools", archived: "pools", booking: "bookings" };

async function page(signal) {
  const [section = "pools", ...rest] = currentPath();
  if (section === "invitation") return outside(invitationPage(rest[0]));
  const refusal = await identify();
  if (signal.aborted) return null;
  if (refusal) return outside(refusal.status === 403 ? noConsolePage() : signInPage());
  showMasthead(whoAmI(), own(UNDER, section) ?? section);
  switch (section) {
    case "pools":
      return rest.length ? poolPage(rest, signal) : poolsPage(signal);
    case "archived":
      return poolsPage(signal, { archived: true });
    case "new":
      return may("admin") ? newPoolPage(rest, signal) : notFound();
    case "bookings":
      return searchPage(rest, signal);
    case "booking":
      return bookingPage(rest, signal);
    default:
      return mayManageAccount() ? accountPage(section, rest, signal) : notFound();
  }
}

function accountPage(section, rest, signal) {
  switch (section) {
    case "people":
      return peoplePage();
    case "keys":
      return keysPage(whoAmI());
    case "webhooks":
      return rest.length ? webhookPage(rest[0], signal) : webhooksPage(signal);
    default:
      return notFound();
  }
}

/** A page for someone who is not inside an account. */
function outside(content) {
  showMasthead(null);
  return content;
}

onNavigate(() => show(page));
onOtherTab(reload);
addEventListener("signedout", ({ detail }) => show(async () => outside(signInPage(detail))));
show(page);
