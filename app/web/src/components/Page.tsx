import type { ReactElement, ReactNode } from "react";

interface PageProps {
  title: string;
  about: ReactNode;
  /** Stands at the far end of the title. */
  aside?: ReactNode;
  children: ReactNode;
}

export function Page({ title, about, aside, children }: PageProps): ReactElement {
  return (
    <div className="stack">
      <div className="page-head row apart">
        <div>
          <h1>{title}</h1>
          <p>{about}</p>
        </div>
        {aside}
      </div>
      {children}
    </div>
  );
}
