// Which page each address shows.

import { searchPage } from "./bookings/search.js";
import { keysPage } from "./connect/keys.js";
import { webhookPage } from "./connect/webhook.js";
import { webhooksPage } from "./connect/webhooks.js";
import { get } from "./lib/api.js";
import { currentPath, onNavigate, show } from "./lib/router.js";
import { may, setIdentity, storedKey, whoAmI } from "./lib/session.js";
import { newPoolPage } from "./pages/new-pool.js";
import { poolPage } from "./pages/pool.js";
import { poolsPage } from "./pages/pools.js";
import { signInPage } from "./pages/sign-in.js";
import { showMasthead } from "./ui/masthead.js";
import { notFound } from "./ui/states.js";

function navigate(reason) {
  if (storedKey() !== null) return show(signedInPage);
  showMasthead(null);
  return show(async () => signInPage(reason));
}

async function signedInPage(signal) {
  const [section = "pools", ...rest] = currentPath();
  if (!whoAmI()) setIdentity(await get("/admin/me"));
  const identity = whoAmI();
  if (!signal.aborted)
    showMasthead(identity, ["new", "archived"].includes(section) ? "pools" : section);
  switch (section) {
    case "pools":
      return rest.length ? poolPage(rest, signal) : poolsPage(signal);
    case "archived":
      return poolsPage(signal, { archived: true });
    case "new":
      return may("admin") ? newPoolPage(rest, signal) : notFound();
    case "bookings":
      return searchPage(rest, signal);
    case "keys":
      return keysPage(identity);
    case "webhooks":
      return rest.length ? webhookPage(rest[0], signal) : webhooksPage(signal);
    default:
      return notFound();
  }
}

onNavigate(navigate);
addEventListener("signedout", ({ detail }) => navigate(detail));
navigate();
