/** What the readers of GraphML and GEXF are given, and must provide. */

export interface XmlElement {
  /** Without its prefix. */
  name: string;
  attributes: Record<string, string | undefined>;
  parent?: XmlElement;
  /** Complete when the element closes. Empty if it has children. */
  text: string;
}

export interface XmlReader {
  readonly format: string;
  open(element: XmlElement): void;
  close(element: XmlElement): void;
  finish(): void;
}
