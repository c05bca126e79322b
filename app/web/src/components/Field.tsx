import { type ReactElement, type ReactNode, useId } from "react";

interface FieldProps {
  label: string;
  value: string;
  onChange: (value: string) => void;
}

export interface TextFieldProps extends FieldProps {
  placeholder?: string;
  inputMode?: "decimal";
  type?: "date";
  /** Stands at the far end of the label. */
  aside?: ReactNode;
  hint?: ReactNode;
  /** Why the value cannot be used. It takes the place of the hint. */
  problem?: string;
}

export function TextField(props: TextFieldProps): ReactElement {
  const { label, onChange, aside, hint, problem, ...input } = props;
  const id = useId();
  return (
    <div className="field">
      <div className="row apart small">
        <label htmlFor={id}>{label}</label>
        {aside}
      </div>
      <input
        {...input}
        id={id}
        autoComplete="off"
        autoCapitalize="off"
        spellCheck={false}
        aria-invalid={problem !== undefined}
        aria-describedby={`${id}-note`}
        onChange={(event) => onChange(event.target.value)}
      />
      <p id={`${id}-note`} className={problem ? "problem small" : "muted small"} aria-live="polite">
        {problem ?? hint}
      </p>
    </div>
  );
}

interface SelectProps<Option> {
  label: string;
  options: readonly Option[];
  value: Option;
  onChange: (id: number) => void;
}

export function Select<Option extends { id: number; name: string }>(
  props: SelectProps<Option>,
): ReactElement {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{props.label}</label>
      <select
        id={id}
        value={props.value.id}
        onChange={(event) => props.onChange(Number(event.target.value))}
      >
        {props.options.map((option) => (
          <option key={option.id} value={option.id}>
            {option.name}
          </option>
        ))}
      </select>
    </div>
  );
}
