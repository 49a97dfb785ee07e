// What the shop's scripts share: building elements, and calling the shop's server.

export const byId = (id) => document.getElementById(id);

/** Text children are added as text, so a class's name can never become markup. */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

export const paragraph = (className, ...children) => make("p", { className }, ...children);
export const span = (className, ...children) => make("span", { className }, ...children);

export async function ask(method, path, body) {
  let response, answer;
  try {
    response = await fetch(`/demo/api/${path}`, {
      method,
      headers: body ? { "Content-Type": "application/json" } : {},
      body: JSON.stringify(body),
      cache: "no-store",
    });
    answer = await response.json();
  } catch {
    throw new Error("The shop is not answering. Check that the demo is running, and try again.");
  }
  if (response.ok) return answer;
  throw Object.assign(new Error(answer.detail), { code: answer.code, status: response.status });
}

/** Ignores presses while `work` runs. `disabled` would do that too, but drops keyboard focus. */
export async function whileBusy(button, work) {
  if (button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  try {
    await work();
  } finally {
    button.ariaDisabled = null;
  }
}

export function button(kind, label, work) {
  const element = make("button", { type: "button", className: `button ${kind}` }, label);
  // A double click's second half would land on whichever button the first had brought up.
  element.onclick = ({ detail }) => detail < 2 && whileBusy(element, work);
  return element;
}
