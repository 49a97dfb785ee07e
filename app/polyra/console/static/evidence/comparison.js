// What each setting would have earned on the pool's past orders, and which to choose.

import { COUNTING, soldOutValue } from "../figures/guarantee.js";
import { poolPath, post } from "../lib/api.js";
import { dayRange } from "../lib/dates.js";
import { fill, h } from "../lib/dom.js";
import { explain, sentence } from "../lib/errors.js";
import { count, difference, moneyOf, percentDown } from "../lib/format.js";
import { link } from "../lib/router.js";
import { periodWord, policyName } from "../lib/wording.js";
import { badge, button, card, table } from "../ui/parts.js";
import { loading, notice, whileBusy } from "../ui/states.js";
import { askToApply } from "./apply.js";
import { gain } from "./earnings.js";

const TITLE = "What each setting would have earned";

/** The replay can take a minute, so the rest of the page does not wait for it. */
export function comparison(pool, signal) {
  const element = h("div.stack");
  async function load() {
    fill(
      element,
      card(
        { title: TITLE },
        loading("Replaying past orders under each setting. This can take a minute…"),
      ),
    );
    const content = await post(poolPath(pool.name, "tune"), {}).then(
      (tuning) => draw(pool, tuning),
      (error) => card({ title: TITLE }, unavailable(pool, error, load)),
    );
    if (!signal.aborted) fill(element, content);
  }
  load();
  return element;
}

function unavailable(pool, error, retry) {
  if (error.code !== "not_enough_history")
    return [notice("bad", explain(error)), h("div.actions", button("Try again", retry))];
  return [
    h(
      "p.muted",
      "There are not enough past orders to compare yet. Come back when a few days have closed, or upload last year’s.",
    ),
    h(
      "div.actions",
      h("a.button", { href: link("pools", pool.name, "orders") }, "Upload past orders"),
    ),
  ];
}

function draw(pool, tuning) {
  const [money, problems, best] = [moneyOf(pool.config), h("div"), soldOutValue(pool.config)];
  function chooser(option, text, more) {
    const review = async () =>
      askToApply(
        pool,
        { config: option.pool, plan: await post("/admin/plans", option.pool) },
        tuning.version,
      );
    return button(text, ({ target }) => whileBusy(target, problems, review), more);
  }
  const setting = (each) => [
    settingName(each),
    " ",
    each.current && badge("good", "In use"),
    " ",
    each.richest && badge("info", "Earned most"),
  ];
  const { options } = tuning; // the richest first
  const hasFloors = options.some((each) => each.guarantee > 0); // under a quota, none has
  const floors = [
    ["Guarantee", (each) => percentDown(each.guarantee), "figure"],
    ["Floor", (each) => money.floor(each.guarantee * best), "figure"],
  ];
  const columns = [
    ["Setting", setting, "lead"],
    ...(hasFloors ? floors : []),
    ["Would have earned", (each) => money.amount(each.reward), "figure"],
    ["Against first come", (each) => gain(money, each.reward, tuning.first_come), "figure"],
    ["Price", (each) => (each.price ? money.amount(each.price) : "None"), "figure"],
    [
      "Actions",
      (each) => !each.current && chooser(each, "Choose…", { about: nameOf(each) }),
      "controls",
    ],
  ];
  const [recommended, current] = ["recommended", "current"].map((mark) =>
    options.find((each) => each[mark]),
  );
  const worthwhile = options.filter((each) => isWorthShowing(each, options));
  const beaten = options.filter((each) => !worthwhile.includes(each));
  const source =
    tuning.source === "upload" ? "the orders that you uploaded" : "this pool’s own requests";
  // What is said of a counter's log changes how every figure reads, so it comes before them.
  const estimate = tuning.notes.find((note) => note.includes("counter's log"));
  const notes = tuning.notes.filter((note) => note !== estimate);
  const dates = tuning.from && tuning.to ? `, ${dayRange(tuning.from, tuning.to)}` : "";
  return card(
    {
      title: TITLE,
      subtitle: `On ${source}${dates}. The best possible was ${money.amount(tuning.hindsight)}.`,
    },
    recommended &&
      notice(
        "info",
        h(
          "div.card-head",
          h("p", advice(money, recommended, current), higherFloor(money, recommended, options)),
          !recommended.current &&
            chooser(recommended, "Apply the recommendation…", { kind: "primary" }),
        ),
      ),
    problems,
    estimate && notice("warn", sentence(estimate)),
    table("Settings compared", columns, worthwhile),
    beaten.length > 0 &&
      h(
        "details",
        h(
          "summary.small",
          `${count(beaten.length, "more setting")}, which earned less and guarantee no more`,
        ),
        table("Other settings", columns, beaten),
      ),
    h(
      "p.hint",
      hasFloors &&
        `The floor is the least that a ${periodWord(pool.config)} earns when its best-paying requests are worth ${money.amount(best)}, ${COUNTING}. `,
      "The price is how much less a setting earned than the richest.",
    ),
    notes.map((note) => h("p.hint", sentence(note))),
  );
}

function isWorthShowing(option, options) {
  const beats = ({ guarantee, reward }) => guarantee >= option.guarantee && reward > option.reward;
  return (
    option.current || option.recommended || option.policy === "first_come" || !options.some(beats)
  );
}

/** Limits that Polyra found are not the reader's own until they are in use. */
function settingName({ policy, current, pool }) {
  if (pool.floor === "low") return `${policyName(policy)} at the low floor`;
  return policy === "custom" && !current ? "Fixed limits" : policyName(policy);
}
const nameOf = (option) =>
  settingName(option) + (option.guarantee > 0 ? ` at ${percentDown(option.guarantee)}` : "");

function advice(money, recommended, current) {
  if (recommended.current)
    return [h("strong", "Keep the setting that you have."), " No other earned more."];
  const ahead = current && difference(recommended.reward, current.reward);
  const floor =
    recommended.guarantee > 0 && `, with a guarantee of ${percentDown(recommended.guarantee)}`;
  return [
    h("strong", `Recommended: ${settingName(recommended)}`, floor),
    floor ? `, ${COUNTING}. ` : ". ",
    Boolean(ahead) &&
      `It would have earned ${money.amount(Math.abs(ahead))} ${ahead > 0 ? "more" : "less"} than the setting that you have.`,
  ];
}

function higherFloor(money, richest, options) {
  const safer = options.find(
    (each) =>
      percentDown(each.guarantee) !== percentDown(richest.guarantee) &&
      each.guarantee > richest.guarantee,
  );
  return (
    safer &&
    ` A guarantee of ${percentDown(safer.guarantee)} would have cost ${money.amount(safer.price)}.`
  );
}
