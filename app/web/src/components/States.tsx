import type { ReactElement, ReactNode } from "react";

import { Icon } from "./Icon";

interface NoticeProps {
  tone: "info" | "good" | "warn" | "bad";
  children: ReactNode;
}

export function Notice({ tone, children }: NoticeProps): ReactElement {
  return (
    <div className={`notice ${tone}`} role={tone === "bad" ? "alert" : undefined}>
      <Icon name={tone} />
      <div>{children}</div>
    </div>
  );
}

interface EmptyProps {
  title: string;
  action?: ReactNode;
  children: ReactNode;
}

export function Empty({ title, action, children }: EmptyProps): ReactElement {
  return (
    <div className="empty">
      <strong>{title}</strong>
      <p>{children}</p>
      {action}
    </div>
  );
}

export function Loading({ children }: { children: ReactNode }): ReactElement {
  return (
    <div className="empty" role="status">
      <Icon name="working" />
      <p>{children}</p>
    </div>
  );
}
