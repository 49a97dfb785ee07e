// Calls to the public API. A refusal or a lost connection is thrown as a Problem.

import { signOut, storedKey, whoAmI } from "./session.js";

const PATIENCE_MS = 180_000; // replaying a large pool is the slowest call
const LARGEST_PAGE = 1000;

/** Where the service is, with whatever prefix a proxy gives it, and no final slash. */
export const SERVICE = new URL("../..", import.meta.url).href.slice(0, -1);

export class Problem extends Error {
  constructor(document) {
    super(document.detail);
    Object.assign(this, { errors: [] }, document);
  }
}

/** A mistake in a form that the console can see for itself. `words` are shown as they are. */
export const mistake = (field, words) => new Problem({ errors: [{ field, words }] });

export const poolPath = (name, ...rest) =>
  ["/admin/pools", ...[name, ...rest].map(encodeURIComponent)].join("/");
export const get = (path, query) => json("GET", path, { query });
export const post = (path, body, headers, query) => json("POST", path, { body, headers, query });
export const put = (path, body, headers, query) => json("PUT", path, { body, headers, query });

/** For `.catch()`: these refusals are an answer, namely "nothing". */
export function nullOn(...codes) {
  return (error) => (codes.includes(error.code) ? null : Promise.reject(error));
}

/** Save over `version` and no other; without one, only if the pool is new. */
export function putPool(name, body, version) {
  return put(
    poolPath(name),
    body,
    version ? { "If-Match": `"${version}"` } : { "If-None-Match": "*" },
  );
}

/** The items of a paged list: all of them, or at least the first `most`. */
export async function getAll(path, list, query, most = Infinity) {
  const items = [];
  let after;
  do {
    const page = await get(path, { ...query, after, limit: Math.min(most, LARGEST_PAGE) });
    items.push(...page[list]);
    after = page.next;
  } while (after != null && items.length < most);
  return items;
}

/** `key` is one to try in place of the stored one; null sends none. */
export async function request(method, path, { query, body, headers, key } = {}) {
  const response = await fetch(address(path, query), {
    method,
    body: body && JSON.stringify(body),
    headers: {
      ...credentials(key),
      ...(body && { "Content-Type": "application/json" }),
      ...headers,
    },
    cache: "no-store",
    signal: AbortSignal.timeout(PATIENCE_MS),
  }).catch(unreachable);
  if (response.ok) return response;
  throw refusal(response.status, await response.json().catch(() => null), key !== undefined);
}

/** Post a file. Unlike `fetch`, XMLHttpRequest can tell `onProgress` the share that has gone. */
export function upload(path, file, { query, onProgress, signal }) {
  return new Promise((resolve, reject) => {
    const call = new XMLHttpRequest();
    call.open("POST", address(path, query));
    for (const header of Object.entries(credentials())) call.setRequestHeader(...header);
    call.setRequestHeader("Content-Type", "application/octet-stream");
    call.responseType = "json";
    call.upload.onprogress = ({ loaded, total }) => onProgress?.(loaded / total);
    call.onload = () =>
      call.status < 300 ? resolve(call.response) : reject(refusal(call.status, call.response));
    call.onerror = call.onabort = () => reject(new Problem({ code: "unreachable" }));
    signal.addEventListener("abort", () => call.abort());
    call.send(file);
  });
}

/** With no key, the browser sends the session's cookie, and the header shows that we asked it to. */
function credentials(key = storedKey()) {
  return key === null ? { "X-Requested-With": "console" } : { Authorization: `Bearer ${key}` };
}

function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, given]) =>
    [given]
      .flat()
      .filter((value) => value != null)
      .map((value) => [name, value]),
  );
  return `${SERVICE}${path}?${new URLSearchParams(pairs)}`.replace(/\?$/, "");
}

function refusal(status, problem, signingIn = false) {
  if (status === 401 && !signingIn) {
    if (storedKey() !== null) signOut("That key no longer opens the console. Sign in again.");
    else if (whoAmI()) signOut("Your session has ended. Sign in again.");
  }
  if (status === 403) dispatchEvent(new Event("forbidden"));
  // A proxy in front of the service answers in a format of its own.
  const code = status === 413 ? "body_too_large" : "unavailable";
  return new Problem({ code, ...problem, status });
}

async function json(method, path, options) {
  return (await request(method, path, options)).json().catch(unreachable);
}

function unreachable() {
  throw new Problem({ code: "unreachable" });
}
