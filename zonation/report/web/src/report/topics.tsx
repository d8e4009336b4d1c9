// Lines of text under side headings.
import { pure } from "../parts";
import type { Topic } from "../payload";

export const Topics = pure(({ id, topics }: { id: string; topics: Topic[] }) => (
  <dl id={id}>
    {topics
      .filter(({ lines }) => lines.length)
      .flatMap(({ title, lines }) => [
        <dt>{title}</dt>,
        <dd>
          {lines.map((line) => (
            <p>{line}</p>
          ))}
        </dd>,
      ])}
  </dl>
));
