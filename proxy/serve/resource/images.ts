import type { Note } from '../../../shared/api/control.ts';
import type { EncodedImage } from '../../optimize/codecs/images/encoded-image.ts';
import type { Engine } from '../../optimize/engine/engine.ts';
import type { Delivery } from '../../optimize/engine/page-views.ts';
import { encodeImage, type ImageInput } from '../../optimize/engine/resources/image.ts';
import { withDeadline } from '../../optimize/resources/deadline.ts';
import { featuresOf } from '../../optimize/resources/features.ts';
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
  const recorded = encodeImage(engine, image, plan.rewriteOptions.capabilities, plan.resize).then((encoded) => {
    Object.assign(delivery, { pending: false, notes: encoded.notes, bytesAfter: encoded.body.length });
    return encoded;
  });
  engine.singleFlight.track(recorded);
  // A requested size affects the layout, so the response always waits for it.
  const isSized = plan.resize !== undefined || featuresOf(image.filterConfig).size !== undefined;
  return isSized ? recorded : withDeadline(plan.rewriteOptions.deadlineMs, recorded).catch(() => undefined);
}
