/** The upstream has not acted on the request, so sending it again is safe. */
export class NotSent extends Error {
  override readonly name = "NotSent";
}
