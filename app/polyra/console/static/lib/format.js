// Numbers and money as people read them.

const BILLION = 1e9;
const digits = (options) => new Intl.NumberFormat(undefined, options).format;

export const number = digits({ maximumFractionDigits: 1 });
export const exact = digits({ maximumFractionDigits: 6 });
export const percent = (share) => `${number(share * 100)}%`;
export const count = (n, one, many = `${one}s`) => `${number(n)} ${n === 1 ? one : many}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const listed = (items) => new Intl.ListFormat("en-GB").format(items);
export const sum = (items, value = (each) => each) =>
  items.reduce((all, each) => all + value(each), 0);

const moneyIn = (currency, options) =>
  digits({ ...(currency && { style: "currency", currency }), ...options });
const decimals = (most) => ({
  minimumFractionDigits: 2,
  maximumFractionDigits: most,
  trailingZeroDisplay: "stripIfInteger",
});

/** The ways to print money in a pool's currency, or as bare numbers if it has none. */
export function moneyOf({ currency }) {
  const [cents, price] = [2, 6].map((most) => moneyIn(currency, decimals(most)));
  const amount = (value) => (Math.abs(value) < 0.01 ? price(value) : cents(value));
  return {
    price,
    amount,
    compact: moneyIn(currency, { notation: "compact", maximumSignificantDigits: 3 }),
    signed: (value) => `${value < 0 ? "−" : "+"}${amount(Math.abs(value))}`,
    /** A floor, which must never read as more than it is. */
    floor(value) {
      const scale = value < 0.01 ? 1e6 : 100;
      // A share is cut at nine places, which alone would make a third of 96 read as 31.99.
      const cutOff = Math.min(value * 1e-7, 0.1 / scale);
      return amount(Math.floor((value + cutOff) * scale) / scale);
    },
  };
}

/** `a − b`, without the dust that binary fractions leave. */
export const difference = (a, b) => Math.round((a - b) * 1e6) / 1e6;

// The API gives shares to nine places. As whole billionths, 0.57 cannot turn into 56.9%.
const tenths = (share) => Math.round(share * BILLION) / (BILLION / 1000);

/** A guarantee, which must never read as more than it is. */
export const percentDown = (share) => `${number(Math.floor(tenths(share)) / 10)}%`;
