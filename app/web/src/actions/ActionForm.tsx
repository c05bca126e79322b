import type { ReactElement, ReactNode } from "react";

import { Notice } from "../components/States";
import { Outcome } from "./Outcome";
import type { Action } from "./useAction";

interface ActionFormProps {
  /** Names the form and its button. */
  label: string;
  action: Action;
  /** Why the action cannot be taken now, whatever is typed. */
  obstacle?: string;
  onSubmit: () => void;
  children: ReactNode;
}

/** The button is never `disabled`, which would drop the keyboard's focus. */
export function ActionForm(props: ActionFormProps): ReactElement {
  const { label, action, obstacle, onSubmit, children } = props;
  const blocked = action.busy || obstacle !== undefined;
  return (
    <form
      className="stack tight"
      aria-label={label}
      onSubmit={(event) => {
        event.preventDefault();
        if (!blocked) onSubmit();
      }}
    >
      {children}
      {obstacle !== undefined && <Notice tone="info">{obstacle}</Notice>}
      <button className="button primary" aria-disabled={blocked}>
        {label}
      </button>
      <Outcome
        progress={action.progress}
        onContinue={blocked ? undefined : () => action.insist(onSubmit)}
      />
    </form>
  );
}
