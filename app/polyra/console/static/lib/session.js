// Who is signed in. A key lives as long as the tab; a person's cookie is out of a script's reach.

const ITEM = "polyra.key";
const RANKS = ["viewer", "dispatch", "admin"];

let identity = null;

export const storedKey = () => sessionStorage.getItem(ITEM);
export const storeKey = (key) => sessionStorage.setItem(ITEM, key);
export const dropKey = () => sessionStorage.removeItem(ITEM);

/** What `/admin/me` last said, or null. */
export const whoAmI = () => identity;
export function setIdentity(found) {
  identity = found;
}

/** For choosing what to show. It is the service that refuses. */
export const may = (role) => RANKS.indexOf(identity?.role) >= RANKS.indexOf(role);
export const hasAllPools = () => !identity?.pools;
export const mayManageAccount = () => may("admin") && hasAllPools();

/** Forget whoever is signed in to this tab, and show the way back in. */
export function signOut(reason) {
  identity = null;
  dropKey();
  dispatchEvent(new CustomEvent("signedout", { detail: reason }));
}
