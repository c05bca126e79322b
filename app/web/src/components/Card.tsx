import { type ReactElement, type ReactNode, useId } from "react";

interface CardProps {
  title: string;
  about?: ReactNode;
  /** Stands at the far end of the title. */
  aside?: ReactNode;
  children: ReactNode;
}

export function Card({ title, about, aside, children }: CardProps): ReactElement {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <header>
        <div className="row apart">
          <h2 id={id}>{title}</h2>
          {aside}
        </div>
        {about !== undefined && <p>{about}</p>}
      </header>
      {children}
    </section>
  );
}
