import type { ReactElement } from "react";

import { Icon } from "./Icon";

/** The steps before `current` are done. */
export function Steps({ steps, current }: { steps: string[]; current: number }): ReactElement {
  return (
    <ol className="steps well" aria-label="Progress">
      {steps.map((step, index) => (
        <li
          key={step}
          className={index > current ? "muted" : undefined}
          aria-current={index === current ? "step" : undefined}
        >
          <Icon name={index < current ? "good" : index === current ? "working" : "waiting"} />
          {step}
          {index < current && <span className="visually-hidden">: done</span>}
        </li>
      ))}
    </ol>
  );
}
