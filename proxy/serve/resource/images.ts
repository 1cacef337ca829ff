import type { Note } from '../../../shared/api/control.ts';
import type { Delivery, EncodedImage, Engine, ImageInput } from '../../optimize/index.ts';
import { encodeImage, featuresOf, withDeadline } from '../../optimize/index.ts';
import type { Plan } from '../../plan/plan.ts';

/**
 * Encodes an image for the requesting browser. Undefined if that misses the deadline; the work then continues in the
 * background.
 */
export async function encodeWithinDeadline(
  engine: Engine,
  image: ImageInput,
  plan: Plan,
  delivery: Delivery,
): Promise<(EncodedImage & { notes: Note[] }) | undefined> {
  delivery.pending = true;
  const { capabilities, visitor } = plan.rewriteOptions;
  const recorded = encodeImage(engine, image, capabilities, plan.resize, visitor.referrer).then((encoded) => {
    Object.assign(delivery, { pending: false, notes: encoded.notes, bytesAfter: encoded.body.length });
    return encoded;
  });
  engine.singleFlight.track(recorded);
  // A requested size affects the layout, so the response always waits for it.
  const isSized = plan.resize !== undefined || featuresOf(image.filterConfig).size !== undefined;
  return isSized ? recorded : withDeadline(plan.rewriteOptions.deadlineMs, recorded).catch(() => undefined);
}
