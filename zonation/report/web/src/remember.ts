/** The same function, which works again only when an argument is another than last time. */
export function remember<Given extends unknown[], Made>(work: (...given: Given) => Made): (...given: Given) => Made {
  let last: { given: Given; made: Made } | null = null;
  return (...given) => {
    if (!last || given.some((one, place) => !Object.is(one, last?.given[place])))
      last = { given, made: work(...given) };
    return last.made;
  };
}

/** Hands back the last list for as long as it gets the same items, so that what rests on it is remembered too. */
export function steady<Item>(): (list: Item[]) => Item[] {
  let last: Item[] = [];
  return (list) => {
    if (list.length !== last.length || list.some((item, place) => item !== last[place])) last = list;
    return last;
  };
}
