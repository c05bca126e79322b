import { Component, type ReactNode } from "react";

import { Empty } from "../components/States";
import { explain } from "../data/errors";

/** A fault while drawing shows its cause, and not a blank page. */
export class Boundary extends Component<{ children: ReactNode }, { problem?: string }> {
  override state: { problem?: string } = {};

  static getDerivedStateFromError(error: unknown): { problem: string } {
    return { problem: explain(error) };
  }

  override render(): ReactNode {
    if (this.state.problem === undefined) return this.props.children;
    const reload = (
      <button className="button" onClick={() => location.reload()}>
        Reload
      </button>
    );
    return (
      <Empty title="This page could not be shown" action={reload}>
        {this.state.problem}
      </Empty>
    );
  }
}
