import { type KeyboardEvent, type ReactElement, type ReactNode, useId, useState } from "react";

interface TabsProps {
  label: string;
  tabs: readonly { name: string; panel: ReactNode }[];
}

/** Every panel stays mounted, so a form keeps its text and its progress while it is hidden. */
export function Tabs({ label, tabs }: TabsProps): ReactElement {
  const id = useId();
  const [selected, select] = useState(0);

  function move(event: KeyboardEvent<HTMLElement>): void {
    const targets: Partial<Record<string, number>> = {
      ArrowLeft: (selected + tabs.length - 1) % tabs.length,
      ArrowRight: (selected + 1) % tabs.length,
      Home: 0,
      End: tabs.length - 1,
    };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    select(target);
    event.currentTarget.querySelectorAll("button")[target]?.focus();
  }

  return (
    <>
      <div className="tabs" role="tablist" aria-label={label} onKeyDown={move}>
        {tabs.map(({ name }, index) => (
          <button
            key={name}
            type="button"
            role="tab"
            id={`${id}-tab-${name}`}
            aria-controls={`${id}-panel-${name}`}
            aria-selected={index === selected}
            tabIndex={index === selected ? 0 : -1}
            onClick={() => {
              select(index);
            }}
          >
            {name}
          </button>
        ))}
      </div>
      {tabs.map(({ name, panel }, index) => (
        <div
          key={name}
          role="tabpanel"
          id={`${id}-panel-${name}`}
          aria-labelledby={`${id}-tab-${name}`}
          hidden={index !== selected}
        >
          {panel}
        </div>
      ))}
    </>
  );
}
