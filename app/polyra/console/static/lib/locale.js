// The reader's part of the world: time zones by today's names, and a likely currency.

// Browsers still list these cities under names that they have given up.
const RENAMED = {
  "Africa/Asmera": "Africa/Asmara",
  "America/Godthab": "America/Nuuk",
  "Asia/Calcutta": "Asia/Kolkata",
  "Asia/Katmandu": "Asia/Kathmandu",
  "Asia/Rangoon": "Asia/Yangon",
  "Asia/Saigon": "Asia/Ho_Chi_Minh",
  "Atlantic/Faeroe": "Atlantic/Faroe",
  "Europe/Kiev": "Europe/Kyiv",
  "Pacific/Enderbury": "Pacific/Kanton",
  "Pacific/Ponape": "Pacific/Pohnpei",
  "Pacific/Truk": "Pacific/Chuuk",
};
const EURO_AREA = "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK".split(" ");

const todaysName = (zone) => RENAMED[zone] ?? zone;

export const ownZone = () => todaysName(Intl.DateTimeFormat().resolvedOptions().timeZone);
export const allZones = () =>
  [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone").map(todaysName)])].sort();

/** "new york" as "America/New_York". What names no one zone is given back as it was typed. */
export function zoneNamed(typed) {
  const ending = `/${typed.trim().replace(/\s+/g, "_")}`.toLowerCase();
  const found = [...allZones(), ...Object.keys(RENAMED)].filter((zone) =>
    `/${zone}`.toLowerCase().endsWith(ending),
  );
  return found.length === 1 ? todaysName(found[0]) : typed.trim();
}

/** A first guess for a new pool. A currency's code begins with its country's. */
export function likelyCurrency() {
  const { region } = new Intl.Locale(navigator.language).maximize();
  if (EURO_AREA.includes(region)) return "EUR";
  return IN_USE.find((code) => code.startsWith(region)) ?? "USD";
}

const IN_USE = `AED ARS AUD BDT BRL CAD CHF CLP CNY COP CZK DKK EGP GBP HKD HUF IDR ILS INR ISK JPY
  KES KRW MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND
  ZAR`.split(/\s+/);
