// Text reaches the page only as text nodes, so a model's names can never be markup.

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function tableRow(tag: "td" | "th", cells: readonly (Node | string)[]): HTMLTableRowElement {
  return make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
}

/** Leaves the same text alone, so that a selection lasts and a screen reader does not repeat it. */
export function setText(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setState(badge: HTMLElement, word: string): void {
  setText(badge, word);
  badge.dataset.word = word;
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((wake) => setTimeout(wake, milliseconds));
}

export async function untilVisible(): Promise<void> {
  while (document.hidden) {
    await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
  }
}
