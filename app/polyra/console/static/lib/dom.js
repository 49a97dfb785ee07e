// Elements are built, never parsed from strings, so a user's text cannot become markup.

/** `h("a.button", {href, onclick}, ...children)`. The attributes may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElement(tag), classes, rest);
}

export function svg(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, rest);
}

/** Replace an element's children, without dropping the focus or moving those that stay. */
export function fill(element, ...children) {
  const restoreFocus = element.contains(document.activeElement) && rememberFocus();
  const wanted = present(children);
  const staying = new Set(wanted);
  for (const old of [...element.childNodes]) if (!staying.has(old)) old.remove();
  let next = element.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else if (next) next.before(child);
    else element.append(child);
  }
  if (restoreFocus) restoreFocus();
  return element;
}

/**
 * Returns a function that gives the focus back: to the element that has it now, else to its
 * successor with the same `data-focus`, else to the closest thing around it that is still there.
 */
export function rememberFocus() {
  const focused = document.activeElement;
  const line = [];
  for (let each = focused; each; each = each.parentElement) line.push(each);
  const successor = ({ dataset: { focus } }) =>
    focus && document.querySelector(`[data-focus="${CSS.escape(focus)}"]`);
  return () => {
    const target = line.map((each) => (each.isConnected ? each : successor(each))).find(Boolean);
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: true });
  };
}

let ids = 0;
export const newId = () => `id-${++ids}`;
/** Unlike `crypto.randomUUID`, it works over plain HTTP too. */
export const randomId = () =>
  Array.from(crypto.getRandomValues(new Uint32Array(3)), (each) => each.toString(36)).join("");

function build(element, classes, rest) {
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "class") element.classList.add(value);
    // The content security policy refuses style attributes, but not the style object.
    else if (name === "style")
      for (const each in value) element.style.setProperty(each, value[each]);
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(rest));
  return element;
}

function present(children) {
  return children
    .flat(Infinity)
    .filter((child) => child != null && child !== false && child !== "");
}
