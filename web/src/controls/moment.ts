const MOMENT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export const momentOf = (secondsSince1970: number) => MOMENT.format(secondsSince1970 * 1000);
