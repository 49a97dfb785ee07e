// Numbers as people type them: "£2.99", "2,99 €", "1 200", "99p", "45%".

const POINT = (1.5).toLocaleString(undefined, { numberingSystem: "latn" })[1] === "," ? "," : ".";
const CURRENCIES = new Set(Intl.supportedValuesOf("currency"));
const SIGN = String.raw`(?:[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|zł|Kč|Ft|lei|Rs\.?|Fr\.?)`;
const PRICE = new RegExp(String.raw`^(${SIGN})?\s*([\d.,'’\s]+?)\s*(${SIGN})?$`, "iu");
const PENNIES = /^(\d+)\s*([pc¢])$/i;
const USUAL = {
  ...{ "£": "GBP", P: "GBP", "€": "EUR", "₹": "INR", "¥": "JPY", "₩": "KRW", "₴": "UAH" },
  ...{ "₺": "TRY", "₪": "ILS", "₦": "NGN", "₱": "PHP", "฿": "THB", "₫": "VND" },
  ...{ ZŁ: "PLN", KČ: "CZK", FT: "HUF", LEI: "RON" },
  ...{ $: "USD", US$: "USD", A$: "AUD", AU$: "AUD", C$: "CAD", CA$: "CAD", NZ$: "NZD" },
  ...{ HK$: "HKD", S$: "SGD", SG$: "SGD", MX$: "MXN", NT$: "TWD", R$: "BRL" },
};

/** An exact decimal such as "2.99", or null. It stays text because it is money. */
export function parsePrice(typed) {
  const pennies = typed.trim().match(PENNIES)?.[1].padStart(3, "0");
  if (pennies) return `${pennies.slice(0, -2)}.${pennies.slice(-2)}`;
  const [, before, figure, after] = typed.trim().match(PRICE) ?? [];
  const sign = (before ?? after ?? "").toUpperCase();
  if (/^[A-Z]{3}$/.test(sign) && sign !== "LEI" && !CURRENCIES.has(sign)) return null;
  return figure ? parseDecimal(figure) : null;
}

/** The currency that a typed price names, if it is plainly another than `current`. */
export function otherCurrency(typed, current) {
  const [, before, , after] = typed.trim().match(PRICE) ?? [];
  const sign = (before ?? after ?? typed.trim().match(PENNIES)?.[2] ?? "").toUpperCase();
  const named = CURRENCIES.has(sign) ? sign : USUAL[sign];
  if (!named || named === current) return null;
  return current && sign === signOf(current) ? null : named;
}

export function parseWhole(typed) {
  const plain = parseDecimal(typed);
  return /^\d{1,15}$/.test(plain) ? Number(plain) : null;
}

/** "32,5" as 32.5, or null. JSON gives a number of this length back digit for digit. */
export function parseAmount(typed) {
  const plain = parseDecimal(typed);
  return plain !== null && plain.length <= 15 ? Number(plain) : null;
}

/** "45%" as 0.45, or null. Moving the point in the text is exact, where dividing is not. */
export function parseShare(typed) {
  const plain = typed.replace("%", "").replace(",", ".").trim();
  return /^\d+(\.\d+)?$/.test(plain) && Number(plain) <= 100 ? Number(`${plain}e-2`) : null;
}

/** A decimal for a text box, written so that it reads back the same. */
export const retyped = (decimal) => String(decimal).replace(".", POINT);

function parseDecimal(typed) {
  const text = typed.trim().replace(/^(?=[.,])/, "0");
  const point = decimalMark(text);
  const [whole, fraction, extra] = point ? text.split(point) : [text];
  const grouped = /^(\d+|\d{1,3}([.,'’\s]\d{2,3})*[.,'’\s]\d{3})$/.test(whole);
  if (!grouped || extra !== undefined || (point && !/^\d+$/.test(fraction))) return null;
  return whole.replace(/\D/g, "") + (point ? `.${fraction}` : "");
}

function decimalMark(text) {
  const marks = text.match(/[.,]/g) ?? [];
  const last = marks.at(-1);
  if (marks.length > 1) return marks[0] === last ? null : last;
  // Only "1,200" could be either, and there the reader's own language decides.
  return /^[1-9]\d{0,2}[.,]\d{3}$/.test(text) && last !== POINT ? null : last;
}

function signOf(currency) {
  const options = { style: "currency", currency, currencyDisplay: "narrowSymbol" };
  return new Intl.NumberFormat("en", options).format(0).replace(/[\d.\s]/g, "");
}
