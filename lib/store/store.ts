/** Where the steps keep their objects. Keys are paths with `/` between the parts. */
export interface Store {
  /** The object's bytes, which the caller must not change, or undefined if there is none. */
  get(key: string): Promise<Uint8Array | undefined>;
  /** Writes the pieces as one object, and may keep them. Readers see all of it or none of it. */
  put(key: string, pieces: readonly Uint8Array[]): Promise<void>;
  has(key: string): Promise<boolean>;
  /** Removes the object with this key, and all objects under `key/`. */
  remove(key: string): Promise<void>;
  /** Where the object would be, if on this machine's disk, so that another thread can read it. */
  fileOf?(key: string): Promise<string | undefined>;
  /** The key as messages should name it: a path or a URL. */
  locate(key: string): string;
}
