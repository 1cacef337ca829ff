// The entry point of a codec process. Deeply nested input can crash the native parsers, and in a worker thread that
// would crash the proxy too.
import { constants, setPriority } from 'node:os';
import { errorMessageOf } from '../../base/problem.ts';
import { type CodecJob, JOBS, type JobOutcome } from './jobs/index.ts';

async function run({ name, input, options }: CodecJob): Promise<JobOutcome> {
  try {
    const { meta, body } = await JOBS[name](input, options as never);
    return { meta: { result: meta }, body };
  } catch (error) {
    return { meta: { refusal: errorMessageOf(error).split('\n', 1)[0] }, body: Buffer.alloc(0) };
  }
}

try {
  setPriority(constants.priority.PRIORITY_BELOW_NORMAL);
} catch {
  // The process already runs at a lower priority.
}
process.on('message', async (job: CodecJob) => {
  const outcome = await run(job);
  process.send?.({ outcome, residentBytes: process.memoryUsage.rss() });
});
process.on('disconnect', () => process.exit());
