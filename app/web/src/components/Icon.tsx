import type { ReactElement } from "react";

const RING = "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15Z";
const PATHS = {
  info: `${RING}M10 9.5v4M10 6.5v.1`,
  good: `${RING}M6.8 10.2 9 12.4l4.2-4.6`,
  warn: "M10 3 2.5 16.5h15ZM10 8.5v3.5M10 14.3v.1",
  bad: `${RING}m-2.6 4.9 5.2 5.2m0-5.2-5.2 5.2`,
  waiting: RING,
  working: "M10 2.5A7.5 7.5 0 1 1 2.5 10",
};

/** Decoration: the text beside it says the same. */
export function Icon({ name }: { name: keyof typeof PATHS }): ReactElement {
  return (
    <svg
      className={name === "working" ? "spin" : undefined}
      aria-hidden="true"
      viewBox="0 0 20 20"
      width="19"
      height="19"
      fill="none"
      stroke="currentColor"
      strokeWidth="1.6"
      strokeLinecap="round"
      strokeLinejoin="round"
    >
      <path d={PATHS[name]} />
    </svg>
  );
}
