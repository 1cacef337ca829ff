/** An image file's bytes, with its media type. */
export interface EncodedImage {
  readonly type: string;
  readonly body: Buffer;
}
