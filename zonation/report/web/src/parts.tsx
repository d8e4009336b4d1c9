// The pieces that every card is made of. Preact writes strings as text, so users' words are never read as markup.
import type { ComponentChild, ComponentChildren, FunctionComponent, VNode } from "preact";
import { useMemo } from "preact/hooks";
import type { Heading, Key, Payload } from "./payload";
import type { Plan } from "./plan/plans";
import type { State, Update } from "./state";
import type { View } from "./view";
import { percent } from "./words";

/** For a part that may read anything. */
export interface PageProps {
  data: Payload;
  state: State;
  view: View;
  update: Update;
}

/** For a part that is about one plan and nothing else. */
export interface PlanProps {
  data: Payload;
  plan: Plan;
}

/** The same component, drawn again only when one of its props is another. */
export function pure<Props extends object>(Drawn: FunctionComponent<Props>): FunctionComponent<Props> {
  return (props) => useMemo(() => <Drawn {...props} />, Object.values(props));
}

interface CardProps {
  id?: string;
  title: ComponentChild;
  /** Beside the title. */
  tools?: ComponentChildren;
  hint?: ComponentChild;
  class?: string;
  children?: ComponentChildren;
}

export function Card({ id, title, tools, hint, class: kind = "", children }: CardProps) {
  return (
    <section class={`card ${kind}`} id={id && `${id}-card`}>
      <div class="head">
        <h2 id={id && `${id}-title`}>{title}</h2>
        {tools && <div class="tools">{tools}</div>}
      </div>
      {hint && (
        <p class="hint" id={id && `${id}-note`}>
          {hint}
        </p>
      )}
      {children}
    </section>
  );
}

export function Table({ id, heads, children }: { id?: string; heads: ComponentChild[]; children: ComponentChildren }) {
  return (
    <div class="scroll">
      <table id={id}>
        <thead>
          <tr>
            {heads.map((head) => (
              <th>{head}</th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

const isCell = (cell: ComponentChild): boolean => (cell as VNode | null)?.type === "td";

/** Each cell is a td, or what goes in one. */
export const row = (cells: ComponentChild[], kind?: string) => (
  <tr class={kind}>{cells.map((cell) => (isCell(cell) ? cell : <td>{cell}</td>))}</tr>
);

export const heading = ({ label, unit }: Omit<Heading, "name">) => (
  <>
    {label} <small>{unit}</small>
  </>
);

export const areaHeads = ({ stands, areaUnit }: Payload) =>
  stands.hasArea ? [heading({ label: "Area", unit: areaUnit })] : [];

export const shareCell = (share: number) => (
  <td class="share" style={{ backgroundSize: `${100 * share || 0}% 100%` }}>
    {percent(share)}
  </td>
);

export interface LegendKey extends Key {
  shape?: "line" | "ring" | "dot";
}

export const swatch = ({ colour, shape }: LegendKey) => <i class={`swatch ${shape ?? ""}`} style={{ color: colour }} />;

export function Legend({ id, keys }: { id?: string; keys: LegendKey[] }) {
  return (
    <div class="legend" id={id}>
      {keys.map((key) => (
        <span>
          {swatch(key)}
          {key.label}
        </span>
      ))}
    </div>
  );
}

interface ButtonProps {
  id?: string;
  onClick: () => void;
  disabled?: boolean;
  class?: string;
  label?: string;
  /** Whether a double click should count twice. */
  repeats?: boolean;
  children: ComponentChildren;
}

/** A double click counts once, as does a key that is held down, even if another button has taken this one's place. */
export function Button({ onClick, label, repeats, ...rest }: ButtonProps) {
  return (
    <button
      type="button"
      aria-label={label}
      onClick={(event) => (repeats || event.detail < 2) && onClick()}
      onKeyDown={(event) => event.repeat && event.key === "Enter" && !repeats && event.preventDefault()}
      {...rest}
    />
  );
}

interface SelectProps<Value> {
  id: string;
  label: string;
  value: Value;
  options: [Value, string][];
  onChoose: (value: Value) => void;
}

export function Select<Value extends string | number>({ id, label, value, options, onChoose }: SelectProps<Value>) {
  return (
    <label>
      {label}{" "}
      <select
        id={id}
        value={value}
        disabled={!options.length}
        onChange={(event) => onChoose(options[event.currentTarget.selectedIndex][0])}
      >
        {options.map(([own, text]) => (
          <option value={own}>{text}</option>
        ))}
      </select>
    </label>
  );
}
