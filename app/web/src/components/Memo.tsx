import type { ReactElement } from "react";

/** Anyone can write one, so it is quoted, and cannot reorder or widen what is around it. */
export function Memo({ text }: { text: string }): ReactElement {
  return (
    <q className="memo">
      <bdi>{text}</bdi>
    </q>
  );
}
